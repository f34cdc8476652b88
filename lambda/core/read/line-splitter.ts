import { MAX_LINE_BYTES } from "../model/limits.ts";
import { CR, endsLine, LF, nextLineStart } from "./ascii.ts";

/**
 * Regroups chunks split anywhere into blocks of whole lines, so that a reader can scan to a line's end
 * with no other bound. Only a line that straddles chunks is copied. A line longer than MAX_LINE_BYTES
 * is cut one byte past that, for the reader to refuse.
 */
export class LineSplitter {
  /** Enough for any usual line. It grows once, to the limit. */
  private held = new Uint8Array(64);
  private heldBytes = 0;
  private afterCr = false;

  /** Each block is valid until the next is asked for. */
  *push(chunk: Uint8Array): Generator<Uint8Array> {
    if (chunk.length === 0) return;
    let start = this.afterCr && chunk[0] === LF ? 1 : 0;
    this.afterCr = chunk[chunk.length - 1] === CR;
    let end = chunk.length;
    while (end > start && !endsLine(chunk[end - 1])) end--;

    if (this.heldBytes > 0 && end > start) {
      while (!endsLine(chunk[start])) start++;
      this.hold(chunk.subarray(0, start));
      yield this.release();
      start = nextLineStart(chunk, start);
    }
    // A plain view even of a Buffer, so that the hot loop sees one kind of array.
    if (end > start) yield new Uint8Array(chunk.buffer, chunk.byteOffset + start, end - start);
    this.hold(chunk.subarray(end));
    if (this.heldBytes > MAX_LINE_BYTES) yield this.release();
  }

  /** The last line, if the file does not end it. */
  *end(): Generator<Uint8Array> {
    if (this.heldBytes > 0) yield this.release();
  }

  private hold(bytes: Uint8Array): void {
    const kept = bytes.subarray(0, MAX_LINE_BYTES + 1 - this.heldBytes);
    if (this.heldBytes + kept.length >= this.held.length) {
      const start = this.held;
      this.held = new Uint8Array(MAX_LINE_BYTES + 2);
      this.held.set(start.subarray(0, this.heldBytes));
    }
    this.held.set(kept, this.heldBytes);
    this.heldBytes += kept.length;
  }

  private release(): Uint8Array {
    this.held[this.heldBytes] = LF;
    const line = this.held.subarray(0, this.heldBytes + 1);
    this.heldBytes = 0;
    return line;
  }
}
