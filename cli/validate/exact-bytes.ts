import { quote } from "../../lambda/core/model/input-error.ts";
import { Violation } from "./violation.ts";

/** Longer than any line of a valid file. */
const LONGEST_LINE = 64;

/** What a line must not match, and what is expected of it instead. The first that matches is named. */
const RULES: readonly (readonly [fault: RegExp, expected: string])[] = [
  [/[^\t\r -~]/, "printable ASCII"],
  [/\r/, "LF alone as a line end"],
  [/^$/, "no blank line"],
  [/\t|^ | $| {2}/, "single spaces, and only between numbers"],
  [/[^\d ]/, "only digits and spaces"],
  [/\b0\d/, "no leading zero"],
  [/( \d+){3}/, "one record on a line"],
  [/\d{10}/, "a shorter number"],
];

/** Passes on a file for as long as it has exactly the bytes that a contestant's program may rely on. */
export function* exactBytes(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  let line = 1;
  let unfinished = "";
  for (const chunk of chunks) {
    const lines = (unfinished + Buffer.from(chunk).toString("latin1")).split("\n");
    unfinished = lines[lines.length - 1].length > LONGEST_LINE ? "" : (lines.pop() ?? "");
    const bad = lines.findIndex((text) => RULES.some(([fault]) => fault.test(text)));
    if (bad >= 0) throw violationOf(lines[bad], line + bad);
    line += lines.length;
    yield chunk;
  }
  if (unfinished !== "") throw violationOf(unfinished, line);
}

function violationOf(text: string, line: number): Violation {
  const expected = RULES.find(([fault]) => fault.test(text))?.[1] ?? "a final newline";
  return new Violation({ line }, expected, quote(text));
}
