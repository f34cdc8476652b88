import { InputError, type InputErrorCode, type Place } from "../model/input-error.ts";
import type { CaseSink } from "../model/island.ts";
import { describeLimit, MAX_FILE_BYTES, MAX_LENGTH, MAX_LINE_BYTES, type Size } from "../model/limits.ts";
import { LineReader } from "./line-reader.ts";
import { LineSplitter } from "./line-splitter.ts";

/** Sees every well-formed record, to hold a file to rules of its own. */
export interface Inspector {
  count(cases: number, place: Place): void;
  header(size: Size, place: Place): void;
  connection(from: number, to: number, place: Place): void;
}

/** The kinds of line, in the order of a file. */
const RECORDS = {
  count: { numbers: 1, description: "one number, the count of cases" },
  header: { numbers: 2, description: 'two numbers "cities connections"' },
  connection: { numbers: 3, description: 'three numbers "city city length"' },
  nothing: { numbers: 0, description: "the end of the file after the last case" },
} as const;

/**
 * A push parser for UTF-8 text in chunks split anywhere. It checks each line as it reads, puts the
 * connections straight into the sink's island, and yields a case's number when it is whole.
 */
export class Parser {
  /** The number of the case being read, or last read. */
  private case = 0;

  private readonly sink: CaseSink;
  private readonly inspector?: Inspector;
  private readonly splitter = new LineSplitter();
  private readonly reader = new LineReader();
  private expected: (typeof RECORDS)[keyof typeof RECORDS] = RECORDS.count;
  private cases = 0;
  private connections = 0;
  private headerLine = 0;

  constructor(sink: CaseSink, inspector?: Inspector) {
    this.sink = sink;
    this.inspector = inspector;
  }

  *push(chunk: Uint8Array): Generator<number> {
    for (const block of this.splitter.push(chunk)) yield* this.readBlock(block);
  }

  *end(): Generator<number> {
    for (const block of this.splitter.end()) yield* this.readBlock(block);
    if (this.expected === RECORDS.nothing) return;

    const line = this.reader.line + 1;
    const cause = `expected ${this.expected.description}, found`;
    if (this.expected === RECORDS.count) throw new InputError("EMPTY_FILE", `${cause} an empty file`, { line: 1 });
    const progress =
      this.expected === RECORDS.header
        ? `${this.case} of ${this.cases} cases`
        : `${this.sink.island.connections} of ${this.connections} connections`;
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
        if (!this.inspector) reader.readPlainConnections(sink.island, this.connections);
        if (sink.island.connections === this.connections) break;
      }
      if (reader.exhausted) return false;
      this.readRecord();
    }
    sink.island.requireFerry({ line: this.headerLine, case: this.case });
    this.expected = this.case < this.cases ? RECORDS.header : RECORDS.nothing;
    return true;
  }

  private readRecord(): void {
    const { reader, expected } = this;
    reader.readLine();
    if (reader.lineBytes > MAX_LINE_BYTES) this.refuse("LINE_TOO_LONG", "a line of at most 1 MiB");
    if (reader.count === 0 && !reader.hasText) return;

    if (expected === RECORDS.nothing) this.refuse("TRAILING_DATA", expected.description);
    if (reader.hasText) this.refuse("NOT_A_NUMBER", `${expected.description}, in digits only`);
    if (reader.count !== expected.numbers) {
      const startsWithHeader = expected === RECORDS.count && reader.count === RECORDS.header.numbers;
      this.refuse(startsWithHeader ? "MISSING_CASE_COUNT" : "WRONG_NUMBER_COUNT", expected.description);
    }

    const { numbers } = reader;
    if (expected === RECORDS.connection) this.takeConnection(numbers[0], numbers[1], numbers[2]);
    else if (expected === RECORDS.header) this.takeHeader(numbers[0], numbers[1]);
    else this.takeCount(numbers[0]);
  }

  private takeCount(cases: number): void {
    this.inspector?.count(cases, this.place);
    if (cases < 1) this.refuse("OUT_OF_RANGE", "at least one case");
    if (cases > MAX_FILE_BYTES) this.refuse("OUT_OF_RANGE", "no more cases than a file can hold");
    this.cases = cases | 0;
    this.expected = RECORDS.header;
  }

  private takeHeader(cities: number, connections: number): void {
    const { limit } = this.sink;
    this.inspector?.header({ cities, connections }, this.place);
    if (cities < 2) this.refuse("OUT_OF_RANGE", "at least two cities");
    if (cities > limit.cities || connections > limit.connections) {
      this.refuse("CASE_TOO_LARGE", describeLimit(limit), limit.advice);
    }
    // `| 0` turns a checked double into the small integer that the hot loops are compiled for.
    this.connections = connections | 0;
    this.sink.begin({ cities: cities | 0, connections: this.connections });
    this.case++;
    this.headerLine = this.reader.line;
    this.expected = RECORDS.connection;
  }

  private takeConnection(from: number, to: number, length: number): void {
    const { island } = this.sink;
    if (!island.allows(from, to, length)) {
      const allowed = island.allows(from, to, 1)
        ? `a length from 1 to ${MAX_LENGTH}`
        : `cities from 1 to ${island.cities}`;
      this.refuse("OUT_OF_RANGE", allowed);
    }
    this.inspector?.connection(from, to, this.place);
    island.connect(from | 0, to | 0, length | 0);
  }

  /** The line last read, and the case that it belongs to. */
  private get place(): Place {
    const { line } = this.reader;
    if (this.expected === RECORDS.header) return { line, case: this.case + 1 };
    return this.expected === RECORDS.connection ? { line, case: this.case } : { line };
  }

  private refuse(code: InputErrorCode, expected: string, advice?: string): never {
    const cause = `expected ${expected}, found ${this.reader.quoteLine()}`;
    throw new InputError(code, advice ? `${cause}: ${advice}` : cause, this.place);
  }
}
