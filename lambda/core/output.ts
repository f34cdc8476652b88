import { MAX_LENGTH } from "./model/limits.ts";
import { ZERO } from "./read/ascii.ts";
import type { RouteView } from "./solve/trace.ts";

const PIECE_BYTES = 2 ** 16;
/** A route has at most 50,000 legs, and a leg's city and length take under 20 bytes in either format. */
const ROUTE_BYTES = 20 * MAX_LENGTH;

/** Collects ASCII output in one reused buffer. */
export class Output {
  private readonly bytes = new Uint8Array(PIECE_BYTES + ROUTE_BYTES);
  size = 0;

  /** Whether the output must be taken before another route is written. */
  get full(): boolean {
    return this.size >= PIECE_BYTES;
  }

  text(ascii: string): void {
    for (let i = 0; i < ascii.length; i++) this.bytes[this.size++] = ascii.charCodeAt(i);
  }

  /** Writes one or more positive numbers, with a one-character separator between them. */
  numbers(values: Int32Array | Uint16Array, separator: string): void {
    this.size = this.writeNumbers(values, separator.charCodeAt(0)) - 1;
  }

  /** What was written since the last call. The next write overwrites it. */
  take(): Uint8Array {
    const written = this.bytes.subarray(0, this.size);
    this.size = 0;
    return written;
  }

  /** Writes each number and a separator, and returns where they end. */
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

export type Format = (output: Output, route: RouteView, caseNumber: number) => void;

/** The statement's format: how many cities the route has, then the cities. */
export function statementFormat(output: Output, route: RouteView): void {
  output.text(`${route.cities.length}\n`);
  output.numbers(route.cities, " ");
  output.text("\n");
}

export function jsonFormat(output: Output, route: RouteView, caseNumber: number): void {
  output.text(`{"case":${caseNumber},"distance":${route.distance},"cities":[`);
  output.numbers(route.cities, ",");
  output.text('],"legs":[');
  output.numbers(route.legs, ",");
  output.text("]}\n");
}
