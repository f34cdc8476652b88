// What a line may look like. docs/files.md states the same rules.
import { quote } from "../model/input-error.ts";
import { COMMA, CTRL_Z, endsLine, isDigit, SEMICOLON, SPACE, ZERO } from "./ascii.ts";

const QUOTE = 0x22;
const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const UPPER_E = 0x45;
const LOWER_E = 0x65;

/** The ways in which a line can be more than numbers, each with the remark that ends its error message. */
export const FLAWS = {
  text: "",
  mixed: "the line mixes separators",
  emptyCell: "a cell before a number is empty",
  invisible: "an invisible character stands between two digits",
  fraction: "a number is not whole",
  thousands: "a point before three digits marks thousands in much of the world",
} as const;

/** How many lines of title may come before the count of cases. A file with more is refused. */
export const MAX_TITLE_LINES = 10;

const SPACES =
  "\t\v\f\x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000";
/** Ctrl-Z, and the characters of no width. */
const ZERO_WIDTH = "\x1a\u180e\u200b\u200c\u200d\u200e\u200f\u2060\ufeff";

/** For each character that may surround a number, by its packed UTF-8 bytes: whether it has width. */
const PADDING = new Map(
  [...SPACES, ...ZERO_WIDTH].map((character) => {
    const bytes = Buffer.from(character);
    return [packed(bytes, 0, bytes.length), SPACES.includes(character)];
  }),
);
// The non-breaking space of Latin-1, which is a single byte.
PADDING.set(0xa0, true);

// One bit for each kind of separator that a line has.
const BY_SPACE = 1;
const BY_COMMA = 2;
const BY_SEMICOLON = 4;

/**
 * One line, as a row of cells with one kind of separator: spaces, commas or semicolons. A cell is a number, which
 * may be padded and quoted, and only cells after the last number may be empty. It only notes a line's flaw, and
 * the parser decides whether to refuse the line.
 */
export class Line {
  /** The line's first three numbers. */
  readonly numbers = new Float64Array(3);
  /** How many numbers the line has. */
  count = 0;
  flaw?: keyof typeof FLAWS;
  /** How many of the line's numbers `takeNumbers` has not taken yet. */
  numbersLeft = 0;
  /** Whether this line or an earlier one had a Ctrl-Z. That ends a file, so any number after it is a flaw. */
  afterCtrlZ = false;

  private bytes: Uint8Array = new Uint8Array(0);
  private start = 0;
  private at = 0;

  /** A hot loop. Reads the line that begins at `start`, and returns the index of its line end, which must exist. */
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
    if (hasSeveralBits(separators)) this.flaw ??= "mixed";
    this.numbersLeft = this.count;
    return this.at;
  }

  get length(): number {
    return this.at - this.start;
  }

  /** Whether the line begins with a letter or `#`. A byte that is not UTF-8 counts as a letter of some code page. */
  get isTitle(): boolean {
    return /^[\s\p{Cf}"]*[\p{L}#\ufffd]/u.test(this.text);
  }

  /** The kind of Markdown fence that the line is, if any. A "labelled" one, as in ```text, cannot close a block. */
  get fence(): "labelled" | "bare" | undefined {
    // A line with no flaw is only numbers.
    if (!this.flaw) return undefined;
    const afterFence = /^[\s\p{Cf}]*(?:`{3,}|~{3,})([^`]*)$/u.exec(this.text)?.[1];
    if (afterFence === undefined) return undefined;
    return /[^\s\p{Cf}\cZ]/u.test(afterFence) ? "labelled" : "bare";
  }

  /** The start of the line in quotes, for a message. */
  get quoted(): string {
    return quote(this.text.replace(/^[ \t]+/, ""));
  }

  /** For a whole file on one line: goes back to the line's start, for `takeNumbers`. The line must have no flaw. */
  rewind(): void {
    this.at = this.start;
  }

  /** Reads the next `count` numbers as if they were a line of their own, for `numbers` and for `quoted`. */
  takeNumbers(count: number): void {
    this.count = 0;
    while (this.count < count) {
      while (!isDigit(this.bytes[this.at])) this.at++;
      if (this.count === 0) this.start = this.at;
      this.readNumber();
    }
    this.numbersLeft -= count;
  }

  private get text(): string {
    return Buffer.from(this.bytes.subarray(this.start, this.at)).toString();
  }

  /** Returns whether the cell has a number. At any other text, it notes the flaw and skips the rest of the line. */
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

  /** Reads digits with an optional fraction and exponent, and adds the number to the line's. */
  private readNumber(): void {
    const { bytes, at: start } = this;
    let value = this.readDigits();
    const point = this.at;
    if (bytes[point] === POINT || isLetterE(bytes[point])) value = this.readNotation(start, point);
    if (this.count < this.numbers.length) this.numbers[this.count] = value;
    this.count++;
  }

  /**
   * Reads the rest of a number such as 6.0 or 600e-2, whose first digits lie from `start` up to `point`. The exponent
   * only moves the point over the digits, so nothing is rounded, and any digit but 0 after it is a flaw.
   */
  private readNotation(start: number, point: number): number {
    const { bytes } = this;
    if (bytes[point] === POINT) {
      this.at++;
      while (isDigit(bytes[this.at])) this.at++;
    }
    const end = this.at;
    let wholeDigits = point - start + this.readExponent();
    const hasExponent = this.at > end;
    const hasThreeDecimals = end - point === ".000".length;
    if (!hasExponent && hasThreeDecimals && wholeDigits <= 3) this.flaw ??= "thousands";

    let value = 0;
    for (let at = start; at < end; at++) {
      if (at === point) continue;
      if (wholeDigits-- > 0) value = value * 10 + (bytes[at] - ZERO);
      else if (bytes[at] !== ZERO) this.flaw ??= "fraction";
    }
    // Any whole digits that are left are zeros which the exponent adds.
    return value > 0 && wholeDigits > 0 ? value * 10 ** wholeDigits : value;
  }

  /** Returns 0, and reads nothing, if no exponent follows. */
  private readExponent(): number {
    const { bytes, at } = this;
    if (!isLetterE(bytes[at])) return 0;
    const sign = bytes[at + 1];
    const first = sign === PLUS || sign === MINUS ? at + 2 : at + 1;
    if (!isDigit(bytes[first])) return 0;
    this.at = first;
    return sign === MINUS ? -this.readDigits() : this.readDigits();
  }

  /** Adds up in a double, which rounds a huge number but cannot overflow into the allowed range. */
  private readDigits(): number {
    const { bytes } = this;
    let value = 0;
    while (isDigit(bytes[this.at])) value = value * 10 + (bytes[this.at++] - ZERO);
    return value;
  }

  /** Returns whether any of the padding has width, and so separates two numbers. */
  private skipPadding(): boolean {
    const { bytes } = this;
    let spaced = false;
    for (;;) {
      const byte = bytes[this.at];
      if (isDigit(byte) || endsLine(byte)) return spaced;

      const length = paddingLength(byte);
      const hasWidth = byte === SPACE || PADDING.get(packed(bytes, this.at, length));
      const isPadding = hasWidth !== undefined;
      if (!isPadding) return spaced;
      spaced ||= hasWidth;
      this.afterCtrlZ ||= byte === CTRL_Z;
      this.at += length;
    }
  }
}

/** Subtracting 1 and masking clears the lowest bit that is set. */
function hasSeveralBits(bits: number): boolean {
  return (bits & (bits - 1)) !== 0;
}

function isLetterE(byte: number): boolean {
  return byte === LOWER_E || byte === UPPER_E;
}

/** How many bytes a character of PADDING has in UTF-8, given its first. All of those with two begin with 0xC2. */
function paddingLength(firstByte: number): number {
  if (firstByte >= 0xe0) return 3;
  return firstByte === 0xc2 ? 2 : 1;
}

/** Up to three bytes as one number, to serve as a key. */
function packed(bytes: Uint8Array, start: number, length: number): number {
  let value = 0;
  for (let at = start; at < start + length; at++) value = (value << 8) | bytes[at];
  return value;
}
