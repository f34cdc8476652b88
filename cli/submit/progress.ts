import { counted } from "../command.ts";
import { warn } from "../io.ts";
import { showStatusLine } from "../status-line.ts";

/** Counts the files, and on a terminal keeps the counts on the last line of standard error. */
export class Progress {
  private readonly total: number;
  private readonly counts = { uploaded: 0, solved: 0, failed: 0 };
  private hiders = 0;

  constructor(total: number) {
    this.total = total;
    this.show();
  }

  uploaded(): void {
    this.counts.uploaded++;
    this.show();
  }

  solved(): void {
    this.counts.solved++;
    this.show();
  }

  failed(message: string): void {
    this.counts.failed++;
    showStatusLine("");
    warn(message);
    this.show();
  }

  /** Keeps the line out of the way of something that prints to the same terminal. */
  async hiddenDuring(print: () => Promise<void>): Promise<void> {
    if (this.hiders++ === 0) showStatusLine("");
    try {
      await print();
    } finally {
      this.hiders--;
    }
  }

  /** Prints the totals, and returns whether no file failed. */
  finish(): boolean {
    const { solved, failed } = this.counts;
    showStatusLine("");
    if (solved + failed === this.total) warn(`${counted(this.total, "file")}: ${solved} solved, ${failed} failed`);
    return failed === 0;
  }

  /** Says how far a run got that could not go on. */
  stop(): void {
    const { uploaded, solved, failed } = this.counts;
    this.hiders++;
    showStatusLine("");
    const counts = `${uploaded} of ${counted(this.total, "file")} uploaded: ${solved} solved, ${failed} failed`;
    warn(`stopped with ${counts} (--resume picks up from here)`);
  }

  private show(): void {
    const { uploaded, solved, failed } = this.counts;
    if (this.hiders === 0) showStatusLine(`uploaded ${uploaded}/${this.total}, solved ${solved}, failed ${failed}`);
  }
}
