import { quote } from "../model/input-error.ts";
import type { Island } from "../model/island.ts";
import { CTRL_Z, endsLine, isDigit, nextLineStart, SPACE, TAB, ZERO } from "./ascii.ts";

/** Nine digits cannot wrap 32 bits. */
const SAFE_DIGITS = 9;

/** Reads the numbers on each line of a block of whole lines. It refuses nothing: that is the parser's job. */
export class LineReader {
  /** How many lines have been read, which is the number of the last. */
  line = 0;
  /** Of the line that `readLine` read: its first three numbers, how many it has, and whether it has more than numbers. */
  readonly numbers = new Float64Array(3);
  count = 0;
  hasText = false;

  private block: Uint8Array = new Uint8Array(0);
  private position = 0;
  private lineStart = 0;
  private lineEnd = 0;
  private afterCtrlZ = false;

  load(block: Uint8Array): void {
    this.block = block;
    this.position = 0;
  }

  get exhausted(): boolean {
    return this.position === this.block.length;
  }

  get lineBytes(): number {
    return this.lineEnd - this.lineStart;
  }

  /** The start of the line that `readLine` read, for a message. */
  quoteLine(): string {
    const start = this.block.subarray(this.lineStart, this.lineEnd);
    return quote(new TextDecoder("utf-8", { ignoreBOM: true }).decode(start).replace(/^[ \t]+/, ""));
  }

  /**
   * The hot loop. Adds connections to the island until it has `wanted`, for as long as each line is three
   * allowed numbers and two single spaces. Any other line is left for `readLine`.
   */
  readPlainConnections(island: Island, wanted: number): void {
    if (this.afterCtrlZ) return;
    const { block } = this;
    while (island.connections < wanted && this.position < block.length) {
      let at = this.position;
      let byte: number;

      let from = 0;
      let start = at;
      for (byte = block[at]; isDigit(byte); byte = block[++at]) from = (from * 10 + byte - ZERO) | 0;
      if (byte !== SPACE || at - start > SAFE_DIGITS) return;

      let to = 0;
      start = ++at;
      for (byte = block[at]; isDigit(byte); byte = block[++at]) to = (to * 10 + byte - ZERO) | 0;
      if (byte !== SPACE || at - start > SAFE_DIGITS) return;

      let length = 0;
      start = ++at;
      for (byte = block[at]; isDigit(byte); byte = block[++at]) length = (length * 10 + byte - ZERO) | 0;
      if (!endsLine(byte) || at - start > SAFE_DIGITS) return;

      if (!island.allows(from, to, length)) return;
      island.connect(from, to, length);
      this.passLineEnd(at);
    }
  }

  /** Reads one line, however it is spaced, after any empty ones. */
  readLine(): void {
    const { block, numbers } = this;
    while (this.position + 2 < block.length && endsLine(block[this.position])) this.passLineEnd(this.position);
    let at = this.position;
    this.lineStart = at;
    this.count = 0;
    this.hasText = false;

    while (!endsLine(block[at])) {
      if (isDigit(block[at])) {
        // A double loses the last digits of a huge number, but never wraps it into range.
        let value = 0;
        while (isDigit(block[at])) value = value * 10 + (block[at++] - ZERO);
        if (this.count < numbers.length) numbers[this.count] = value;
        this.count++;
        this.hasText ||= this.afterCtrlZ;
      } else if (block[at] === CTRL_Z) {
        this.afterCtrlZ = true;
        at++;
      } else {
        const width = spaceWidth(block, at);
        this.hasText ||= width === 0;
        at += width || 1;
      }
    }
    this.lineEnd = at;
    this.passLineEnd(at);
  }

  private passLineEnd(at: number): void {
    this.position = nextLineStart(this.block, at);
    this.line++;
  }
}

/** How many bytes the space at a position takes, or 0 if there is none. */
function spaceWidth(bytes: Uint8Array, at: number): number {
  const byte = bytes[at];
  // 0xa0 alone is the non-breaking space of Latin-1. In UTF-8 there are three: U+00A0, U+2007 and U+202F.
  if (byte === SPACE || byte === TAB || byte === 0xa0) return 1;
  if (byte === 0xc2 && bytes[at + 1] === 0xa0) return 2;
  if (byte === 0xe2 && bytes[at + 1] === 0x80 && (bytes[at + 2] === 0x87 || bytes[at + 2] === 0xaf)) return 3;
  return 0;
}
