import type { CaseSink } from "../model/island.ts";
import { STATEMENT } from "../model/limits.ts";
import { endsLine } from "./ascii.ts";
import { Parser, RECORDS } from "./parser.ts";

/** A place between two cases, as how many lines, cases and Markdown fences lie before it. */
export interface Position {
  readonly lines: number;
  readonly cases: number;
  readonly fences: number;
  /** The count of cases on the file's first line, once that has been read. */
  readonly announced?: number;
}

export const NOTHING_READ: Position = { lines: 0, cases: 0, fences: 0 };

export interface Slice {
  /** The length of the slice's byte range. */
  readonly bytes: number;
  readonly isFirst: boolean;
  /** What lies before the slice's first header. Without it, lines and cases are numbered from that header. */
  readonly position?: Position;
  /**
   * Called once the slice has been read without an error, with what it holds from its first header up to the next
   * slice's. Only the first slice has `announced`.
   */
  readonly onEnd?: (counts: Position) => void;
}

/** A slice goes through these states in order. The file's first slice starts at "in-range". */
type State =
  /** Skipping the rest of the line in which the range starts, which belongs to the slice before. */
  | "in-first-line"
  /** Skipping whole lines, which end a case of an earlier slice. */
  | "before-first-header"
  /** Reading cases. */
  | "in-range"
  /** The range has ended. Reading the rest of the last case, and any other lines before the next header. */
  | "past-range"
  /** An end state: the last line read is the next slice's first header. */
  | "at-next-slice"
  /** The other end state: the range ended before any header. */
  | "no-cases";

/**
 * Reads one slice of a UTF-8 file. A header is the only line with two numbers, so a slice can find its cases alone.
 *
 * Both ends of the byte range move forward to the start of a line. The slice owns the cases whose header lies between
 * them, and reads on to the next header, so that every line is checked by exactly one slice:
 *
 *     1 2 7     in-first-line         the range starts inside this line
 *     2 3 4     before-first-header
 *     3 2       in-range              the slice's first header
 *     1 3 5     in-range              the range ends inside this line
 *     1 2 1     past-range
 *     4 6       at-next-slice         the next slice's first header
 */
export class SliceReader extends Parser {
  private readonly slice: Slice;
  private state: State;

  constructor(sink: CaseSink, slice: Slice) {
    super(sink);
    this.slice = slice;
    this.state = slice.isFirst ? "in-range" : "in-first-line";
  }

  /**
   * Takes the file's bytes from the range's start on, and yields those to `push`, until the slice ends. Each piece must
   * be pushed before the next is asked for, since parsing it moves the state on.
   */
  async *select(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let bytesLeftInRange = this.slice.bytes;
    for await (const chunk of chunks) {
      yield* this.selectFrom(chunk, bytesLeftInRange);
      if (this.state === "at-next-slice" || this.state === "no-cases") return;
      bytesLeftInRange -= chunk.length;
    }
  }

  protected override nextLine(): boolean {
    if (this.state === "before-first-header") return this.skipToFirstHeader();
    if (this.state === "at-next-slice" || !super.nextLine()) return false;

    if (this.mayBeAfterLastCase && this.reader.line.fence) this.expected = RECORDS.fence;
    if (this.state === "past-range" && this.expected === RECORDS.header && this.isAtHeader) {
      this.state = "at-next-slice";
      return false;
    }
    return true;
  }

  protected override finish(): void {
    const isAtEndOfFile = this.state === "in-range" || this.state === "past-range";
    if (isAtEndOfFile && !this.mayBeAfterLastCase) super.finish();

    const counts = { lines: this.countOwnLines(), cases: this.caseNumber, fences: this.fences };
    this.slice.onEnd?.(this.slice.isFirst ? { ...counts, announced: this.announced } : counts);
  }

  /** Cuts a chunk where the range's last line ends, so that the lines on either side are parsed in different states. */
  private *selectFrom(chunk: Uint8Array, bytesLeftInRange: number): Generator<Uint8Array> {
    if (this.state === "past-range") {
      yield chunk;
      return;
    }

    const start = this.state === "in-first-line" ? findLineStart(chunk, 0) : 0;
    if (start === undefined) {
      // The first line fills the whole chunk, and perhaps the whole range.
      if (bytesLeftInRange < chunk.length) this.state = "no-cases";
      return;
    }
    if (this.state === "in-first-line") this.state = "before-first-header";

    const end = findLineStart(chunk, Math.max(0, bytesLeftInRange));
    if (end === undefined) {
      yield chunk.subarray(start);
      return;
    }
    yield chunk.subarray(start, end);
    // The caller has parsed that piece during the `yield`, and any header in it has moved the state on to "in-range".
    if (this.state === "before-first-header") {
      this.state = "no-cases";
      return;
    }
    this.state = "past-range";
    yield chunk.subarray(end);
  }

  /** Returns true with the header as the last line read, or false at the end of the block. */
  private skipToFirstHeader(): boolean {
    do {
      // The hot loop is the fastest way past plain lines. It fills an island that is never solved.
      this.sink.begin(STATEMENT);
      this.reader.readConnections(this.sink.island, STATEMENT.connections);
      if (!super.nextLine()) return false;
    } while (!this.isAtHeader);

    const { lines, cases, fences, announced } = this.slice.position ?? NOTHING_READ;
    this.state = "in-range";
    this.reader.renumberLastLine(lines + 1);
    this.caseNumber = cases;
    this.fences = fences;
    this.announced = announced;
    this.expectNextCase();
    return true;
  }

  private countOwnLines(): number {
    if (this.state === "at-next-slice") return this.reader.lineNumber - 1;
    if (this.state === "in-range" || this.state === "past-range") return this.reader.lineNumber;
    return 0;
  }

  /** Without the count of cases, the file may rightly end after any case. The join adds up the cases to find out. */
  private get mayBeAfterLastCase(): boolean {
    return this.expected === RECORDS.header && this.announced === undefined;
  }

  private get isAtHeader(): boolean {
    const { count, flaw } = this.reader.line;
    return count === RECORDS.header.numbers && !flaw;
  }
}

/** The index just after the first line end at or after `from`, or undefined if the chunk has no such line end. */
function findLineStart(chunk: Uint8Array, from: number): number | undefined {
  for (let at = from; at < chunk.length; at++) {
    if (endsLine(chunk[at])) return at + 1;
  }
  return undefined;
}
