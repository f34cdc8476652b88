// What a line may look like. docs/files.md states the same rules.
import { quote } from "../model/input-error.ts";
import { COMMA, CTRL_Z, endsLine, isDigit, SEMICOLON, SPACE, ZERO } from "./ascii.ts";

const QUOTE = 0x22;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const LOWER_E = 0x65;

/** Why a line is not just numbers, as a message ends. */
export const FLAWS = {
  text: "",
  mixed: "the line mixes separators",
  emptyCell: "a cell before a number is empty",
  invisible: "an invisible character stands between two digits",
  fraction: "a number is not whole",
  thousands: "a point before three digits marks thousands in much of the world",
} as const;

/** How many lines of title may stand above the case count. Any more are prose. */
export const MAX_TITLE_LINES = 10;

const SPACES =
  "\t\v\f\x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000";
/** Ctrl-Z, and the characters of no width. */
const ZERO_WIDTH = "\x1a\u180e\u200b\u200c\u200d\u200e\u200f\u2060\ufeff";

/** What may surround a number, by its bytes in UTF-8, and whether it takes up space. */
const PADDING = new Map(
  [...SPACES, ...ZERO_WIDTH].map((character) => {
    const bytes = Buffer.from(character);
    return [packed(bytes, 0, bytes.length), SPACES.includes(character)];
  }),
  // The non-breaking space of Latin-1.
).set(0xa0, true);

const [BY_SPACE, BY_COMMA, BY_SEMICOLON] = [1, 2, 4];

/**
 * One line, as a row of cells with one kind of separator: spaces, commas or semicolons. A cell is a number, which
 * may be padded and quoted, and only cells after the last number may be empty. It refuses nothing: that is the
 * parser's job.
 */
export class Line {
  /** Its first three numbers, and how many it has. */
  readonly numbers = new Float64Array(3);
  count = 0;
  flaw?: keyof typeof FLAWS;
  /** How many of them `takeNumbers` has not taken. */
  numbersLeft = 0;
  /** A Ctrl-Z ends a file, so any number after one is text. */
  afterCtrlZ = false;

  private bytes: Uint8Array = new Uint8Array(0);
  private start = 0;
  private at = 0;

  /** Reads from `start` to a line end, which there must be, and returns where that is. */
  scan(bytes: Uint8Array, start: number): number {
    this.bytes = bytes;
    this.start = this.at = start;
    this.count = 0;
    this.flaw = undefined;
    let separators = 0;
    let cell = 0;
    let filled = false;

    for (let spaced = this.skipPadding(); !endsLine(bytes[this.at]); spaced = this.skipPadding()) {
      const byte = bytes[this.at];
      if (byte === COMMA || byte === SEMICOLON) {
        separators |= byte === COMMA ? BY_COMMA : BY_SEMICOLON;
        this.at++;
        cell++;
        filled = false;
        continue;
      }
      if (filled) {
        if (!spaced) this.flaw ??= isDigit(byte) && bytes[this.at - 1] !== QUOTE ? "invisible" : "text";
        separators |= BY_SPACE;
        cell++;
      }
      filled = true;
      if (this.readCell() && this.count <= cell) this.flaw ??= "emptyCell";
    }
    // More than one bit is set.
    if (separators & (separators - 1)) this.flaw ??= "mixed";
    this.numbersLeft = this.count;
    return this.at;
  }

  get length(): number {
    return this.at - this.start;
  }

  /** Whether it begins with a letter or `#`. A byte that is not UTF-8 is a letter of some code page. */
  get isTitle(): boolean {
    return /^[\s\p{Cf}"]*[\p{L}#\ufffd]/u.test(this.text);
  }

  /** Which kind of Markdown fence it is, if any. One with no word after it can also close. */
  get fence(): "opening" | "either" | undefined {
    const match = this.flaw && /^[\s\p{Cf}]*(?:`{3,}|~{3,})([^`]*)$/u.exec(this.text);
    return match ? (/[^\s\p{Cf}\cZ]/u.test(match[1]) ? "opening" : "either") : undefined;
  }

  /** Its start, for a message. */
  get quoted(): string {
    return quote(this.text.replace(/^[ \t]+/, ""));
  }

  /** For a flawless line that holds a whole file: makes its next few numbers stand for the line. */
  takeNumbers(count: number): void {
    const isFirst = this.count > this.numbers.length;
    if (isFirst) this.at = this.start;
    for (this.count = 0; this.count < count; this.readNumber()) {
      while (!isDigit(this.bytes[this.at])) this.at++;
      if (this.count === 0) this.start = this.at;
    }
    this.numbersLeft -= count;
  }

  private get text(): string {
    return Buffer.from(this.bytes.subarray(this.start, this.at)).toString();
  }

  /** Returns whether the cell has a number. */
  private readCell(): boolean {
    const { bytes } = this;
    const isQuoted = bytes[this.at] === QUOTE;
    if (isQuoted) {
      this.at++;
      this.skipPadding();
    }
    const hasNumber = isDigit(bytes[this.at]);
    if (hasNumber) this.readNumber();
    if (isQuoted) this.skipPadding();

    if (isQuoted && bytes[this.at] === QUOTE) this.at++;
    else if (isQuoted || !hasNumber) {
      this.flaw = "text";
      while (!endsLine(bytes[this.at])) this.at++;
    }
    if (hasNumber && this.afterCtrlZ) this.flaw = "text";
    return hasNumber;
  }

  /** Reads digits with an optional fraction and exponent. The point moves over the digits, so nothing is rounded. */
  private readNumber(): void {
    const { bytes, at: start } = this;
    let value = this.readDigits();
    const point = this.at;
    if (bytes[point] === POINT || (bytes[point] | 0x20) === LOWER_E) value = this.readNotation(start, point);
    if (this.count < this.numbers.length) this.numbers[this.count] = value;
    this.count++;
  }

  private readNotation(start: number, point: number): number {
    const { bytes } = this;
    if (bytes[point] === POINT)
      do this.at++;
      while (isDigit(bytes[this.at]));
    const end = this.at;
    let wholeDigits = point - start + this.readExponent();
    if (this.at === end && end - point === 4 && wholeDigits <= 3) this.flaw ??= "thousands";

    let value = 0;
    for (let at = start; at < end; at++) {
      if (at === point) continue;
      if (wholeDigits-- > 0) value = value * 10 + (bytes[at] - ZERO);
      else if (bytes[at] !== ZERO) this.flaw ??= "fraction";
    }
    return value > 0 && wholeDigits > 0 ? value * 10 ** wholeDigits : value;
  }

  private readExponent(): number {
    const { bytes, at } = this;
    if ((bytes[at] | 0x20) !== LOWER_E) return 0;
    const sign = bytes[at + 1];
    const first = sign === PLUS || sign === MINUS ? at + 2 : at + 1;
    if (!isDigit(bytes[first])) return 0;
    this.at = first;
    return sign === MINUS ? -this.readDigits() : this.readDigits();
  }

  /** A double loses the last digits of a huge number, but never wraps it into range. */
  private readDigits(): number {
    const { bytes } = this;
    let value = 0;
    while (isDigit(bytes[this.at])) value = value * 10 + (bytes[this.at++] - ZERO);
    return value;
  }

  /** Returns whether any of the padding takes up space. */
  private skipPadding(): boolean {
    const { bytes } = this;
    let spaced = false;
    for (;;) {
      const byte = bytes[this.at];
      if (isDigit(byte) || endsLine(byte)) return spaced;

      const width = byte === 0xc2 ? 2 : byte >= 0xe0 ? 3 : 1;
      const takesSpace = byte === SPACE || PADDING.get(packed(bytes, this.at, width));
      if (takesSpace === undefined) return spaced;
      spaced ||= takesSpace;
      this.afterCtrlZ ||= byte === CTRL_Z;
      this.at += width;
    }
  }
}

/** Up to three bytes as one number. */
function packed(bytes: Uint8Array, start: number, width: number): number {
  let value = 0;
  for (let at = start; at < start + width; at++) value = (value << 8) | bytes[at];
  return value;
}
