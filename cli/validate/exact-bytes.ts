import { quote } from "../../lambda/core/model/input-error.ts";
import { Violation } from "./violation.ts";

/** No valid line is this long, so a longer one is judged without waiting for its end. */
const LONGEST_LINE = 64;

/** What a line must not match, and what is expected of it instead. The first that matches is named. */
const RULES = [
  { forbidden: /[^\t\r -~]/, expected: "printable ASCII" },
  { forbidden: /\r/, expected: "LF alone as a line end" },
  { forbidden: /^$/, expected: "no blank line" },
  { forbidden: /\t|^ | $| {2}/, expected: "single spaces, and only between numbers" },
  { forbidden: /[^\d ]/, expected: "only digits and spaces" },
  { forbidden: /\b0\d/, expected: "no leading zero" },
  { forbidden: /( \d+){3}/, expected: "one record on a line" },
  { forbidden: /\d{10}/, expected: "a shorter number" },
];

/** Finds the first line with bytes that a contestant's program may not expect. */
export class ExactBytes {
  private found?: Violation;

  /** Set once `linesBeforeViolation` has come to a bad line. */
  get violation(): Violation | undefined {
    return this.found;
  }

  /** Passes a file's lines on, and ends before the first bad one. The parser may yet find an earlier violation. */
  *linesBeforeViolation(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
    let line = 1;
    let unfinished = "";
    for (const chunk of chunks) {
      const lines = (unfinished + Buffer.from(chunk).toString("latin1")).split("\n");
      // The last line may go on in the next chunk.
      const mayContinue = lines[lines.length - 1].length <= LONGEST_LINE;
      unfinished = mayContinue ? (lines.pop() ?? "") : "";
      const bad = lines.findIndex((text) => RULES.some(({ forbidden }) => forbidden.test(text)));
      const goodLines = bad < 0 ? lines : lines.slice(0, bad);
      if (goodLines.length > 0) yield Buffer.from(`${goodLines.join("\n")}\n`);
      if (bad >= 0) {
        this.found = violationOf(lines[bad], line + bad);
        return;
      }
      line += lines.length;
    }
    if (unfinished !== "") this.found = violationOf(unfinished, line);
  }
}

function violationOf(text: string, line: number): Violation {
  const expected = RULES.find(({ forbidden }) => forbidden.test(text))?.expected ?? "a final newline";
  return new Violation({ line }, expected, quote(text));
}
