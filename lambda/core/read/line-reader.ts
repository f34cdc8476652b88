import type { Island } from "../model/island.ts";
import { endsLine, nextLineStart, SPACE, ZERO } from "./ascii.ts";
import { Line } from "./line.ts";

/** Nine digits cannot wrap 32 bits. */
const SAFE_DIGITS = 9;

/** Goes through a block of whole lines: the plain ones at speed, and the others one by one. */
export class LineReader {
  /** How many lines have been read, which is the number of the last. */
  lines = 0;
  /** The line that `readLine` read. */
  readonly line = new Line();

  private block: Uint8Array = new Uint8Array(0);
  private position = 0;

  load(block: Uint8Array): void {
    this.block = block;
    this.position = 0;
  }

  /**
   * The hot loop. Adds connections to the island until it has `wanted`, for as long as each line is three
   * allowed numbers and two single spaces. Any other line is left for `readLine`.
   */
  readPlainConnections(island: Island, wanted: number): void {
    if (this.line.afterCtrlZ) return;
    const { block } = this;
    while (island.connections < wanted && this.position < block.length) {
      let at = this.position;
      let digit: number;

      // Only a digit's byte is 9 or less once the bits of "0" are flipped.
      let from = 0;
      let start = at;
      for (digit = block[at] ^ ZERO; digit <= 9; digit = block[++at] ^ ZERO) from = (Math.imul(from, 10) + digit) | 0;
      if (block[at] !== SPACE || at - start > SAFE_DIGITS) return;

      let to = 0;
      start = ++at;
      for (digit = block[at] ^ ZERO; digit <= 9; digit = block[++at] ^ ZERO) to = (Math.imul(to, 10) + digit) | 0;
      if (block[at] !== SPACE || at - start > SAFE_DIGITS) return;

      let length = 0;
      start = ++at;
      for (digit = block[at] ^ ZERO; digit <= 9; digit = block[++at] ^ ZERO)
        length = (Math.imul(length, 10) + digit) | 0;
      if (!endsLine(block[at]) || at - start > SAFE_DIGITS) return;

      if (!island.allows(from, to, length)) return;
      island.connect(from, to, length);
      this.passLineEnd(at);
    }
  }

  /** Reads one line, whatever it holds, after any empty ones. Returns false at the end of the block. */
  readLine(): boolean {
    const { block } = this;
    if (this.position === block.length) return false;
    while (this.position + 2 < block.length && endsLine(block[this.position])) this.passLineEnd(this.position);
    this.passLineEnd(this.line.scan(block, this.position));
    return true;
  }

  private passLineEnd(at: number): void {
    this.position = nextLineStart(this.block, at);
    this.lines++;
  }
}
