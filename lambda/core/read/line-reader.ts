import type { Island } from "../model/island.ts";
import { MAX_LINE_BYTES } from "../model/limits.ts";
import { COMMA, endsLine, isDigit, LF, nextLineStart, SEMICOLON, SPACE, TAB, ZERO } from "./ascii.ts";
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

  /** Adds connections to the island until it has `wanted`, or a line is not plain and is left for `readLine`. */
  readConnections(island: Island, wanted: number): void {
    if (this.line.afterCtrlZ) return;
    const before = island.connections;
    this.position = LineReader.readPlainLines(this.block, this.position, island, wanted);
    this.lines += island.connections - before;
  }

  /** Reads one line, whatever it holds. Returns false at the end of the block. */
  readLine(): boolean {
    const { block, position } = this;
    if (position === block.length) return false;
    this.position = nextLineStart(block, this.line.scan(block, position));
    this.lines++;
    return true;
  }

  /**
   * The hot loop. A plain line is three allowed numbers in digits, with one kind of separator, and any spaces after that.
   * Returns where it stopped. Static, since V8 would drop a method's code with each file's reader.
   */
  private static readPlainLines(block: Uint8Array, start: number, island: Island, wanted: number): number {
    let position = start;
    while (island.connections < wanted && position < block.length) {
      let at = position;
      let byte = block[at];

      let from = 0;
      for (; isDigit(byte); byte = block[++at]) from = (Math.imul(from, 10) + (byte ^ ZERO)) | 0;
      const separator = byte;
      if (!isSeparator(separator) || at - position > SAFE_DIGITS) break;

      let to = 0;
      do byte = block[++at];
      while (byte === SPACE);
      let first = at;
      for (; isDigit(byte); byte = block[++at]) to = (Math.imul(to, 10) + (byte ^ ZERO)) | 0;
      if (byte !== separator || at - first > SAFE_DIGITS) break;

      let length = 0;
      do byte = block[++at];
      while (byte === SPACE);
      first = at;
      for (; isDigit(byte); byte = block[++at]) length = (Math.imul(length, 10) + (byte ^ ZERO)) | 0;
      if (at - first > SAFE_DIGITS || !island.allows(from, to, length)) break;

      while (byte !== LF && (byte === SPACE || byte === TAB || byte === separator)) byte = block[++at];
      if (!endsLine(byte) || at - position > MAX_LINE_BYTES) break;
      island.connect(from, to, length);
      position = byte === LF ? at + 1 : nextLineStart(block, at);
    }
    return position;
  }
}

function isSeparator(byte: number): boolean {
  return byte === SPACE || byte === TAB || byte === COMMA || byte === SEMICOLON;
}
