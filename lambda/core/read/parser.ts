import { InputError, type InputErrorCode, type Place } from "../model/input-error.ts";
import type { CaseSink } from "../model/island.ts";
import { describeLimit, MAX_CASES, MAX_LENGTH, MAX_LINE_BYTES, type Size } from "../model/limits.ts";
import { FLAWS, MAX_TITLE_LINES } from "./line.ts";
import { LineReader } from "./line-reader.ts";
import { LineSplitter } from "./line-splitter.ts";

/** Sees every well-formed record, to hold a file to rules of its own. */
export interface Inspector {
  count(cases: number, place: Place): void;
  header(size: Size, place: Place): void;
  connection(from: number, to: number, place: Place): void;
}

/** The kinds of line, in the order of a file. */
export const RECORDS = {
  count: { numbers: 1, description: "one number, the count of cases" },
  header: { numbers: 2, description: 'two numbers "cities connections"' },
  connection: { numbers: 3, description: 'three numbers "city city length"' },
  fence: { numbers: 0, description: "the closing fence after the last case" },
  nothing: { numbers: 0, description: "the end of the file after the last case" },
} as const;

/**
 * Reads UTF-8 text in chunks split anywhere, and yields a case's number when that case is whole. It checks each
 * line as it goes, and puts the connections straight into the sink's island.
 */
export class Parser {
  protected readonly sink: CaseSink;
  protected readonly reader = new LineReader();
  protected expected: (typeof RECORDS)[keyof typeof RECORDS] = RECORDS.count;
  /** The number of the case being read, or last read. */
  protected case = 0;
  protected announced = 0;
  /** How many Markdown fences have been read: one above the case count asks for one after the last case. */
  protected fences = 0;

  private readonly inspector?: Inspector;
  private readonly splitter = new LineSplitter();
  private connections = 0;
  private headerLine = 0;
  private titleLines = 0;
  /** The fault to report if what looked like a title turns out to be prose. */
  private prose?: InputError;
  /** Whether the records are being taken from one line that holds them all. */
  private isOneLine = false;

  constructor(sink: CaseSink, inspector?: Inspector) {
    this.sink = sink;
    this.inspector = inspector;
  }

  *push(chunk: Uint8Array): Generator<number> {
    for (const block of this.splitter.push(chunk)) yield* this.readBlock(block);
  }

  *end(): Generator<number> {
    for (const block of this.splitter.end()) yield* this.readBlock(block);
    this.finish();
  }

  /** Returns false at the end of the block. */
  protected nextLine(): boolean {
    return this.reader.readLine();
  }

  protected expectNextCase(): void {
    const ending = this.fences === 1 ? RECORDS.fence : RECORDS.nothing;
    this.expected = this.case < this.announced ? RECORDS.header : ending;
  }

  /** Throws unless the file may end here. */
  protected finish(): void {
    if (this.expected === RECORDS.nothing) return;
    const line = this.reader.lines + 1;
    const cause = `expected ${this.expected.description}, found`;
    if (this.expected === RECORDS.count) {
      throw this.prose ?? new InputError("EMPTY_FILE", `${cause} an empty file`, { line: 1 });
    }
    const progress =
      this.expected === RECORDS.connection
        ? `${this.sink.island.connections} of ${this.connections} connections`
        : `${this.case} of ${this.announced} cases`;
    throw new InputError("ENDS_EARLY", `${cause} the end of the file after ${progress}`, { ...this.place, line });
  }

  private *readBlock(block: Uint8Array): Generator<number> {
    this.reader.load(block);
    while (this.readCase()) yield this.case;
  }

  /** Reads to the end of a case and returns true, or to the end of the block. */
  private readCase(): boolean {
    const { reader, sink } = this;
    for (;;) {
      if (this.expected === RECORDS.connection) {
        if (!this.inspector && !this.isOneLine) reader.readConnections(sink.island, this.connections);
        if (sink.island.connections === this.connections) break;
      }
      if (this.isOneLine) this.takeFromOneLine();
      else if (this.nextLine()) this.takeLine();
      else return false;
    }
    sink.island.requireFerry({ line: this.headerLine, case: this.case });
    this.expectNextCase();
    return true;
  }

  private takeLine(): void {
    const { expected } = this;
    const { line } = this.reader;
    if (line.length > MAX_LINE_BYTES) throw this.fault("LINE_TOO_LONG", "a line of at most 1 MiB");
    if (line.count === 0 && !line.flaw) return;

    if (expected === RECORDS.count && this.fences === 0 && line.fence) {
      this.fences++;
    } else if (expected === RECORDS.fence && line.fence === "either") {
      this.fences++;
      this.expected = RECORDS.nothing;
    } else if (expected.numbers === 0) {
      throw this.fault("TRAILING_DATA", expected.description);
    } else if (line.flaw) {
      const wanted = line.flaw === "text" ? `${expected.description}, in digits only` : expected.description;
      const fault = this.fault("NOT_A_NUMBER", wanted, FLAWS[line.flaw]);
      if (expected !== RECORDS.count || line.count > 0) throw fault;
      this.prose ??= fault;
      if (!line.isTitle || ++this.titleLines > MAX_TITLE_LINES) throw this.prose;
    } else if (line.count === expected.numbers) {
      this.takeRecord();
    } else if (expected === RECORDS.count && line.count > RECORDS.connection.numbers) {
      this.isOneLine = true;
    } else {
      const startsWithHeader = expected === RECORDS.count && line.count === RECORDS.header.numbers;
      throw this.fault(startsWithHeader ? "MISSING_CASE_COUNT" : "WRONG_NUMBER_COUNT", expected.description);
    }
  }

  private takeFromOneLine(): void {
    const { numbers, description } = this.expected;
    const { line } = this.reader;
    const isOver = numbers === 0;
    if (isOver ? line.numbersLeft > 0 : line.numbersLeft < numbers) {
      const cause = `expected ${description}, found too ${isOver ? "many" : "few"} numbers for a file on one line`;
      throw new InputError("WRONG_NUMBER_COUNT", cause, this.place);
    }
    this.isOneLine = !isOver;
    if (isOver) return;
    line.takeNumbers(numbers);
    this.takeRecord();
  }

  private takeRecord(): void {
    const { numbers } = this.reader.line;
    if (this.expected === RECORDS.connection) this.takeConnection(numbers[0], numbers[1], numbers[2]);
    else if (this.expected === RECORDS.header) this.takeHeader(numbers[0], numbers[1]);
    else this.takeCount(numbers[0]);
  }

  private takeCount(cases: number): void {
    this.inspector?.count(cases, this.place);
    if (cases < 1) throw this.fault("OUT_OF_RANGE", "at least one case");
    if (cases > MAX_CASES) throw this.fault("OUT_OF_RANGE", "no more cases than a file can hold");
    this.announced = cases | 0;
    this.expected = RECORDS.header;
  }

  private takeHeader(cities: number, connections: number): void {
    const { limit } = this.sink;
    this.inspector?.header({ cities, connections }, this.place);
    if (cities < 2) throw this.fault("OUT_OF_RANGE", "at least two cities");
    if (cities > limit.cities || connections > limit.connections) {
      throw this.fault("CASE_TOO_LARGE", describeLimit(limit), limit.advice);
    }
    // `| 0` turns a checked double into the small integer that the hot loops are compiled for.
    this.connections = connections | 0;
    this.sink.begin({ cities: cities | 0, connections: this.connections });
    this.case++;
    this.headerLine = this.reader.lines;
    this.expected = RECORDS.connection;
  }

  private takeConnection(from: number, to: number, length: number): void {
    const { island } = this.sink;
    if (!island.allows(from, to, length)) {
      const allowed = island.allows(from, to, 1)
        ? `a length from 1 to ${MAX_LENGTH}`
        : `cities from 1 to ${island.cities}`;
      throw this.fault("OUT_OF_RANGE", allowed);
    }
    this.inspector?.connection(from, to, this.place);
    island.connect(from | 0, to | 0, length | 0);
  }

  /** The line last read, and the case that it belongs to. */
  private get place(): Place {
    const line = this.reader.lines;
    if (this.expected === RECORDS.header) return { line, case: this.case + 1 };
    return this.expected === RECORDS.connection ? { line, case: this.case } : { line };
  }

  private fault(code: InputErrorCode, expected: string, remark?: string): InputError {
    const cause = `expected ${expected}, found ${this.reader.line.quoted}`;
    return new InputError(code, remark ? `${cause}: ${remark}` : cause, this.place);
  }
}
