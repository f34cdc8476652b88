import type { CaseSink } from "../model/island.ts";
import { STATEMENT } from "../model/limits.ts";
import { endsLine } from "./ascii.ts";
import { Parser, RECORDS } from "./parser.ts";

/** A place between cases: how many lines, cases and fences lie before it, and how many cases the file announced. */
export interface Position {
  readonly lines: number;
  readonly cases: number;
  readonly fences: number;
  readonly announced: number;
}

/** What a slice holds, from its first header up to the next slice's. Only the first knows the case count. */
export type SliceCounts = Partial<Position> & Pick<Position, "lines" | "cases">;

/** Where counting starts, while the case count is not known. */
export const NOTHING_READ: Position = { lines: 0, cases: 0, fences: 0, announced: Infinity };

export interface Slice {
  /** The length of its range. */
  readonly bytes: number;
  readonly isFirst: boolean;
  /** What lies before its first header, if that is known. */
  readonly position?: Position;
  readonly onEnd?: (counts: SliceCounts) => void;
}

/**
 * Reads one slice of a UTF-8 file. A header is the only line with two numbers, so a slice can find its cases alone.
 *
 * Both ends of the range move on to just after a line end. The slice owns the cases whose header lies between
 * them, and reads up to the next header, so that every line is checked by some slice.
 */
export class SliceReader extends Parser {
  private readonly slice: Slice;
  private hasBegun: boolean;
  private isPastRange = false;
  private isDone = false;

  constructor(sink: CaseSink, slice: Slice) {
    super(sink);
    this.slice = slice;
    this.hasBegun = slice.isFirst;
  }

  /** Takes the file's bytes from the range's start on, and gives those to push. It stops where the slice does. */
  async *select(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let rangeEnd = this.slice.bytes;
    let isInLine = !this.slice.isFirst;
    for await (const chunk of chunks) {
      const start = isInLine ? afterLineEnd(chunk, 0) : 0;
      isInLine = start > chunk.length;
      const cut = this.isPastRange ? 0 : afterLineEnd(chunk, Math.max(0, rangeEnd));
      yield chunk.subarray(start, cut);
      this.isPastRange = cut <= chunk.length;
      rangeEnd -= chunk.length;
      if (!this.hasBegun && (this.isPastRange || (isInLine && rangeEnd < 0))) return;
      yield chunk.subarray(cut);
      if (this.isDone) return;
    }
  }

  protected override nextLine(): boolean {
    if (!this.hasBegun) return this.skipToHeader();
    if (this.isDone || !super.nextLine()) return false;
    if (this.mayBeAtEnd && this.reader.line.fence) this.expected = RECORDS.fence;
    this.isDone = this.isPastRange && this.expected === RECORDS.header && this.isHeader;
    return !this.isDone;
  }

  protected override finish(): void {
    const { hasBegun, isDone, case: cases, fences, announced } = this;
    if (hasBegun && !isDone && !this.mayBeAtEnd) super.finish();
    const lines = hasBegun ? this.reader.lines - +isDone : 0;
    this.slice.onEnd?.({ lines, cases, fences, ...(this.slice.isFirst && { announced }) });
  }

  private skipToHeader(): boolean {
    do {
      // The hot loop is the fastest way past plain lines, into an island that is never solved.
      this.sink.begin(STATEMENT);
      this.reader.readConnections(this.sink.island, STATEMENT.connections);
      if (!super.nextLine()) return false;
    } while (!this.isHeader);

    const { lines, cases, fences, announced } = this.slice.position ?? NOTHING_READ;
    this.hasBegun = true;
    this.reader.lines = lines + 1;
    this.case = cases;
    this.fences = fences;
    this.announced = announced;
    this.expectNextCase();
    return true;
  }

  /** Without the case count, any case may be the last. The join sums the counts, and finds out. */
  private get mayBeAtEnd(): boolean {
    return this.expected === RECORDS.header && this.announced === Infinity;
  }

  private get isHeader(): boolean {
    const { count, flaw } = this.reader.line;
    return count === RECORDS.header.numbers && !flaw;
  }
}

/** Past the chunk's end if no line ends in it. */
function afterLineEnd(chunk: Uint8Array, from: number): number {
  let at = from;
  while (at < chunk.length && !endsLine(chunk[at])) at++;
  return at + 1;
}
