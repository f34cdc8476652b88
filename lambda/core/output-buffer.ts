import { MAX_LENGTH } from "./model/limits.ts";
import { ZERO } from "./read/ascii.ts";

/** The buffer counts as full from this size on. It has room for one more route beyond that. */
const PIECE_BYTES = 2 ** 16;
/** A route has at most 50,000 legs, and a leg's city and length take under 20 bytes in either format. */
const ROUTE_BYTES = 20 * MAX_LENGTH;

/** Collects ASCII output in one reused buffer. */
export class OutputBuffer {
  private readonly bytes = new Uint8Array(PIECE_BYTES + ROUTE_BYTES);
  private size = 0;

  /** Whether the output must be taken before another route is written. */
  get isFull(): boolean {
    return this.size >= PIECE_BYTES;
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  clear(): void {
    this.size = 0;
  }

  text(ascii: string): void {
    for (let i = 0; i < ascii.length; i++) this.bytes[this.size++] = ascii.charCodeAt(i);
  }

  /** Writes one or more positive numbers, with a one-character separator between them. */
  numbers(values: Int32Array | Uint16Array, separator: string): void {
    // Less one, to drop the separator after the last number.
    this.size = this.writeNumbers(values, separator.charCodeAt(0)) - 1;
  }

  /** Empties the buffer, and returns a view of what it held. The next write overwrites that. */
  take(): Uint8Array {
    // A typed array ignores a write past its end. Checking once here keeps that check out of the hot loop.
    if (this.size > this.bytes.length) throw new RangeError("a route overflowed the output buffer: raise ROUTE_BYTES");
    const written = this.bytes.subarray(0, this.size);
    this.clear();
    return written;
  }

  /** A hot loop. Writes each number, last digit first, and a separator after it. Returns where they end. */
  private writeNumbers(values: Int32Array | Uint16Array, separator: number): number {
    const { bytes } = this;
    let end = this.size;
    for (let i = 0; i < values.length; i++) {
      let value = values[i];
      for (let power = 10; power <= value; power *= 10) end++;
      for (let at = end++; value > 0; value = (value / 10) | 0) bytes[at--] = ZERO + (value % 10);
      bytes[end++] = separator;
    }
    return end;
  }
}
