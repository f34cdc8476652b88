import { counted, InputError, type InputErrorCode, type Place } from "../model/input-error.ts";
import type { CaseSink } from "../model/island.ts";
import { describeLimit, MAX_CASES, MAX_LENGTH, MAX_LINE_BYTES, type Size } from "../model/limits.ts";
import { type Counts, remarkOnCases, remarkOnConnections, remarkOnOneLine, remarkOnShortLine } from "./counts.ts";
import { FLAWS, MAX_TITLE_LINES } from "./line.ts";
import { LineReader } from "./line-reader.ts";
import { LineSplitter } from "./line-splitter.ts";

/** Sees every well-formed record, and may throw to enforce stricter rules, as `validate` does. */
export interface Inspector {
  count(cases: number, place: Place): void;
  header(size: Size, place: Place): void;
  connection(from: number, to: number, place: Place): void;
}

/** What the parser can expect next, in the order of a file. */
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
  protected caseNumber = 0;
  /** The count of cases on the file's first line. A slice from the middle of a file may never learn it. */
  protected announced?: number;
  /** How many Markdown fences have been read. An opening one, before the count of cases, must be closed at the end. */
  protected fences = 0;

  private readonly inspector?: Inspector;
  private readonly splitter = new LineSplitter();
  /** How many connections the header of the current case announced. */
  private connectionCount = 0;
  private headerLine = 0;
  private titleLines = 0;
  /** The error for the first line of the title. It is thrown only if no count of cases follows the title. */
  private titleError?: InputError;
  /** Whether the records are being taken from one line that holds them all. */
  private isOneLineFile = false;
  /** Set once a line is taken for the whole file. Every error from then on ends with it. */
  private oneLineNote?: string;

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

  /** Reads the next line into `reader.line`. Returns false if there is none to parse in this block. */
  protected nextLine(): boolean {
    return this.reader.readLine();
  }

  protected expectNextCase(): void {
    const mayHaveMoreCases = this.announced === undefined || this.caseNumber < this.announced;
    if (mayHaveMoreCases) this.expected = RECORDS.header;
    else if (this.fences === 1) this.expected = RECORDS.fence;
    else this.expected = RECORDS.nothing;
  }

  /** Throws unless the file may end here. */
  protected finish(): void {
    if (this.expected === RECORDS.nothing) return;
    const expectation = `expected ${this.expected.description}`;
    if (this.expected === RECORDS.count) {
      throw this.titleError ?? new InputError("EMPTY_FILE", `${expectation}, found an empty file`, { line: 1 });
    }
    const progress =
      this.expected === RECORDS.connection
        ? `${this.sink.island.connections} of ${this.connectionCount} connections`
        : `${this.caseNumber} of ${this.announced} cases`;
    const place = { ...this.place, line: this.reader.lineNumber + 1 };
    throw new InputError("ENDS_EARLY", `${expectation}, found the end of the file after ${progress}`, place);
  }

  private *readBlock(block: Uint8Array): Generator<number> {
    this.reader.load(block);
    while (this.readCase()) yield this.caseNumber;
  }

  /** Reads to the end of a case and returns true, or to the end of the block. */
  private readCase(): boolean {
    const { reader, sink } = this;
    for (;;) {
      if (this.expected === RECORDS.connection) {
        // The hot loop reads whole lines, and shows them to no inspector.
        if (!this.inspector && !this.isOneLineFile) reader.readConnections(sink.island, this.connectionCount);
        if (sink.island.connections === this.connectionCount) break;
      }
      if (this.isOneLineFile) this.takeFromOneLine();
      else if (this.nextLine()) this.takeLine();
      else return false;
    }
    if (!sink.island.hasFerry) throw this.missingFerryError();
    this.expectNextCase();
    return true;
  }

  /** Parses the line that `nextLine` has read. */
  private takeLine(): void {
    const { expected } = this;
    const { line } = this.reader;
    if (this.isAtWholeFile) this.oneLineNote = noteOnOneLine(this.reader.lineNumber);
    if (line.length > MAX_LINE_BYTES) throw this.lineError("LINE_TOO_LONG", "a line of at most 1 MiB");
    const isBlank = line.count === 0 && !line.flaw;
    if (isBlank) return;

    if (expected === RECORDS.count) this.takeLineBeforeCases();
    else if (expected === RECORDS.fence || expected === RECORDS.nothing) this.takeLineAfterCases();
    else this.takeLineAsRecord();
  }

  /** The count of cases may follow an opening fence and a title, or be the start of a whole file on one line. */
  private takeLineBeforeCases(): void {
    const { line } = this.reader;
    if (this.fences === 0 && line.fence) {
      this.fences++;
    } else if (line.flaw && line.count === 0) {
      this.titleError ??= this.flawError(line.flaw);
      if (!line.isTitle) throw this.titleError;
      this.titleLines++;
      if (this.titleLines > MAX_TITLE_LINES) {
        this.titleError.message += `: a title may have at most ${MAX_TITLE_LINES} lines, and this one has more`;
        throw this.titleError;
      }
    } else if (!line.flaw && line.count === RECORDS.header.numbers) {
      throw this.lineError("MISSING_CASE_COUNT", RECORDS.count.description);
    } else if (this.isAtWholeFile) {
      this.isOneLineFile = true;
      line.rewind();
    } else {
      this.takeLineAsRecord();
    }
  }

  private takeLineAfterCases(): void {
    const closesFence = this.expected === RECORDS.fence && this.reader.line.fence === "bare";
    if (!closesFence) throw this.lineError("TRAILING_DATA", this.expected.description, this.remarkOnCount());
    this.fences++;
    this.expected = RECORDS.nothing;
  }

  private takeLineAsRecord(): void {
    const { flaw, count } = this.reader.line;
    if (flaw) throw this.flawError(flaw);
    if (count !== this.expected.numbers) {
      throw this.lineError("WRONG_NUMBER_COUNT", this.expected.description, this.remarkOnCount());
    }
    this.takeRecord();
  }

  /** Takes the next record of a file that is all on one line, or leaves that line after the last case. */
  private takeFromOneLine(): void {
    const { numbers } = this.expected;
    const { line } = this.reader;
    const isAfterLastCase = numbers === 0;
    if (isAfterLastCase) {
      if (line.numbersLeft > 0) throw this.oneLineError("too many");
      this.isOneLineFile = false;
      return;
    }
    if (line.numbersLeft < numbers) throw this.oneLineError("too few");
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
    if (cases < 1) throw this.lineError("OUT_OF_RANGE", "at least one case");
    if (cases > MAX_CASES) throw this.lineError("OUT_OF_RANGE", "no more cases than a file can hold");
    // `| 0` turns a checked double into a small integer, here and below. The hot loops are optimized for those.
    this.announced = cases | 0;
    this.expected = RECORDS.header;
  }

  private takeHeader(cities: number, connections: number): void {
    const { limit } = this.sink;
    this.inspector?.header({ cities, connections }, this.place);
    if (cities < 2) throw this.lineError("OUT_OF_RANGE", "at least two cities");
    if (cities > limit.cities || connections > limit.connections) {
      throw this.lineError("CASE_TOO_LARGE", describeLimit(limit), limit.advice);
    }
    this.connectionCount = connections | 0;
    this.sink.begin({ cities: cities | 0, connections: this.connectionCount });
    this.caseNumber++;
    this.headerLine = this.reader.lineNumber;
    this.expected = RECORDS.connection;
  }

  private takeConnection(from: number, to: number, length: number): void {
    const { island } = this.sink;
    if (!island.allows(from, to, length)) throw this.connectionError(from, to);
    this.inspector?.connection(from, to, this.place);
    island.connect(from | 0, to | 0, length | 0);
  }

  /** Whether the line last read is the file's first line of numbers, and has more of them than any one record. */
  private get isAtWholeFile(): boolean {
    const { flaw, count } = this.reader.line;
    return this.expected === RECORDS.count && !flaw && count > RECORDS.connection.numbers;
  }

  /** The line last read, and the case that it belongs to. */
  private get place(): Place {
    const line = this.reader.lineNumber;
    const note = this.oneLineNote;
    if (this.expected === RECORDS.header) return { line, case: this.caseNumber + 1, note };
    if (this.expected === RECORDS.connection) return { line, case: this.caseNumber, note };
    return { line, note };
  }

  private flawError(flaw: keyof typeof FLAWS): InputError {
    const { description } = this.expected;
    return this.lineError(
      "NOT_A_NUMBER",
      flaw === "text" ? `${description}, in digits only` : description,
      this.remarkOnCount() ?? FLAWS[flaw],
    );
  }

  private oneLineError(found: "too many" | "too few"): InputError {
    const cause = `expected ${this.expected.description}, found ${found} numbers for a file on one line`;
    return this.errorHere("WRONG_NUMBER_COUNT", cause);
  }

  private connectionError(from: number, to: number): InputError {
    const { island } = this.sink;
    const citiesExist = island.allows(from, to, 1);
    if (citiesExist) return this.lineError("OUT_OF_RANGE", `a length from 1 to ${MAX_LENGTH}`);
    const isAboveCount = Math.max(from, to) > island.cities;
    const remark = isAboveCount ? `the header on line ${this.headerLine} announced ${island.cities} cities` : undefined;
    return this.lineError("OUT_OF_RANGE", `cities from 1 to ${island.cities}`, remark);
  }

  private missingFerryError(): InputError {
    const { cities } = this.sink.island;
    const expected = `a direct connection between cities 1 and ${cities}, as a line "1 ${cities} length"`;
    const found = `none in the ${counted(this.connectionCount, "connection")} that this header announced, which may be too few`;
    const place = { ...this.place, line: this.headerLine };
    return new InputError("MISSING_FERRY", `expected ${expected}, found ${found}`, place);
  }

  /** For a line that would be right in another place: a remark on the count that has put it in this one. */
  private remarkOnCount(): string | undefined {
    const isBeforeCases = this.caseNumber === 0;
    const isAfterClosingFence = this.fences === 2;
    if (isBeforeCases || isAfterClosingFence) return undefined;

    const { count, flaw, fence } = this.reader.line;
    const isConnection = !flaw && count === RECORDS.connection.numbers;
    if (isConnection) return remarkOnConnections(this.counts);

    const isHeader = !flaw && count === RECORDS.header.numbers;
    if (isHeader && this.expected === RECORDS.connection) return remarkOnShortLine(this.counts);

    const isClosingFence = this.fences === 1 && fence === "bare";
    if (!isHeader && !isClosingFence) return undefined;
    return this.expected === RECORDS.connection ? remarkOnConnections(this.counts) : remarkOnCases(this.counts);
  }

  private get counts(): Counts {
    // Once a case is whole, solving it drops some of the island's connections.
    const isCaseWhole = this.expected !== RECORDS.connection;
    return {
      // Only a slice can lack this count, and its report comes from a second reading, which has it.
      announcedCases: this.announced ?? 0,
      caseNumber: this.caseNumber,
      headerLine: this.headerLine,
      announcedConnections: this.connectionCount,
      readConnections: isCaseWhole ? this.connectionCount : this.sink.island.connections,
    };
  }

  /** An error about the line last read. */
  private lineError(code: InputErrorCode, expected: string, remark?: string): InputError {
    return this.errorHere(code, `expected ${expected}, found ${this.reader.line.quoted}`, remark);
  }

  private errorHere(code: InputErrorCode, cause: string, remark?: string): InputError {
    const parts = [cause];
    if (remark) parts.push(remark);
    else if (this.isOneLineFile && this.caseNumber > 0) parts.push(remarkOnOneLine(this.counts));
    return new InputError(code, parts.join(": "), this.place);
  }
}

function noteOnOneLine(line: number): string {
  const reading = `line ${line} has more than three numbers, so it was read as a whole file on one line`;
  return `${reading}; a file of several lines must begin with the count of cases alone`;
}
