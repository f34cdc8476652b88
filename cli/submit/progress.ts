import { counted } from "../command.ts";
import { warn } from "../io.ts";
import { adviseCommand } from "../remote/folder.ts";
import { StatusLine } from "../status-line.ts";

/** How long after the first upload to advise `retry --wait`, if no file has a result by then. */
const ADVISE_AFTER_MS = 60_000;

const RESUME_ADVICE =
  "Once the cause is fixed, run the same command with --resume, which uploads no solved file again.";

/** Counts the files of a `submit`, and prints all that it says on standard error. */
export class Progress implements Disposable {
  private readonly total: number;
  private readonly noResultAdvice: string;
  private readonly counts = { uploaded: 0, solved: 0, failed: 0 };
  private readonly line = new StatusLine(() => {
    const { uploaded, solved, failed } = this.counts;
    return `uploaded ${uploaded}/${this.total}, solved ${solved}, failed ${failed}`;
  });
  /** How many outputs are being printed. The status line stays hidden meanwhile. */
  private printing = 0;
  private adviceTimer?: NodeJS.Timeout;

  constructor(total: number, { folder }: { folder?: string }) {
    this.total = total;
    this.noResultAdvice =
      `No result yet after a minute. A large file can take that long. Otherwise, ${adviseCommand("retry --wait", folder)} ` +
      "in another terminal: it prints the function's error, or solves the files for this run to fetch.";
  }

  show(): void {
    if (this.printing === 0) this.line.show();
  }

  uploaded(): void {
    this.counts.uploaded++;
    this.adviceTimer ??= setTimeout(() => this.printMessage(this.noResultAdvice), ADVISE_AFTER_MS).unref();
    this.show();
  }

  /** An output or a report is in the bucket, so the deployment works. */
  foundResult(): void {
    clearTimeout(this.adviceTimer);
  }

  solved(): void {
    this.counts.solved++;
    this.show();
  }

  failed(message: string): void {
    this.counts.failed++;
    this.printMessage(message);
  }

  get hasFailures(): boolean {
    return this.counts.failed > 0;
  }

  /** Keeps the status line out of the way of something that prints to the same terminal. */
  async hiddenDuring(print: () => Promise<void>): Promise<void> {
    this.printing++;
    this.line.hide();
    try {
      await print();
    } finally {
      this.printing--;
    }
  }

  /** Prints nothing if some files were dropped, because standard output was closed. */
  printTotals(): void {
    const { solved, failed } = this.counts;
    this.line.hide();
    if (solved + failed < this.total) return;
    warn(`${counted(this.total, "file")}: ${solved} solved, ${failed} failed`);
    if (failed > 0 && this.total > 1) warn(RESUME_ADVICE);
  }

  /** Says how far a run got that could not go on. */
  printStopped(): void {
    const { uploaded, solved, failed } = this.counts;
    this.line.hide();
    const counts = `${uploaded} of ${counted(this.total, "file")} uploaded: ${solved} solved, ${failed} failed`;
    warn(`stopped with ${counts} (--resume picks up from here)`);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.adviceTimer);
    this.line[Symbol.dispose]();
  }

  private printMessage(message: string): void {
    this.line.hide();
    warn(message);
    this.show();
  }
}
