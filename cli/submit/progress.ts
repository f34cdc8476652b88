import { counted } from "../command.ts";
import { warn } from "../io.ts";

const CLEAR_LINE = "\r\x1b[K";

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
    replaceLine("");
    warn(message);
    this.show();
  }

  /** Keeps the line out of the way of something that prints to the same terminal. */
  async hiddenDuring(print: () => Promise<void>): Promise<void> {
    if (this.hiders++ === 0) replaceLine("");
    try {
      await print();
    } finally {
      this.hiders--;
    }
  }

  /** Prints the totals, and returns whether no file failed. */
  finish(): boolean {
    const { solved, failed } = this.counts;
    replaceLine("");
    if (solved + failed === this.total) warn(`${counted(this.total, "file")}: ${solved} solved, ${failed} failed`);
    return failed === 0;
  }

  private show(): void {
    const { uploaded, solved, failed } = this.counts;
    if (this.hiders === 0) replaceLine(`uploaded ${uploaded}/${this.total}, solved ${solved}, failed ${failed}`);
  }
}

function replaceLine(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE + text);
}
