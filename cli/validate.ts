import { InputError } from "../lambda/core/model/input-error.ts";
import { readCases } from "../lambda/core/read/read-cases.ts";
import { Solver } from "../lambda/core/solve/solver.ts";
import { counted, EXIT, messageOf, parse, printable } from "./command.ts";
import { printVerdict, readChunks, warn } from "./io.ts";
import { ExactBytes } from "./validate/exact-bytes.ts";
import { StatementRules } from "./validate/statement-rules.ts";
import { Violation } from "./validate/violation.ts";

export const help = `Usage: hyperloop validate [FILE...] [--strict]

Checks FILE, or standard input, against every constraint of the contest problem, including those that solve
does not enforce: the sizes and their totals, no loops, no two connections between one pair of cities, and
a direct connection from each city to the next. Names the first violation, and exits with 1. It accepts the
encodings and the spacing that solve does.

With several files, it checks each by itself and names it in its verdict. It goes on after a bad or an
unreadable one, and exits with the highest of their codes.

Options:
  --strict   Allow only the bytes that a contestant's program may rely on: ASCII, single spaces, LF, a final
             newline, and no blank line, title or leading zero

Example:
  hyperloop validate --strict tests/*.in`;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parse(args, { strict: { type: "boolean" } }, { max: Infinity });
  const paths = positionals.length > 0 ? positionals : ["-"];
  const hasSeveral = paths.length > 1;
  let exitCode: number = EXIT.ok;
  let failures = 0;
  for (const path of paths) {
    const label = hasSeveral ? labelOf(path) : "";
    const fileExitCode = await validateFile(path, { label, isStrict: values.strict ?? false });
    if (fileExitCode !== EXIT.ok) failures++;
    exitCode = Math.max(exitCode, fileExitCode);
  }
  if (hasSeveral && failures > 0) warn(`hyperloop validate: ${failures} of ${paths.length} files failed`);
  return exitCode;
}

function labelOf(path: string): string {
  return `${path === "-" ? "standard input" : printable(path)}: `;
}

/** Prints one file's verdict after the label, and resolves to that file's exit code. */
async function validateFile(path: string, { label, isStrict }: { label: string; isStrict: boolean }): Promise<number> {
  const chunks = readChunks(path);
  const rules = new StatementRules();
  try {
    await (isStrict ? checkStrictly(chunks, rules) : checkCases(chunks, rules));
  } catch (error) {
    if (error instanceof Violation || error instanceof InputError) {
      warn(`hyperloop validate: ${label}${error.message}`);
      return EXIT.refused;
    }
    // The error for an unreadable file has its name already.
    warn(`hyperloop validate: ${messageOf(error)}`);
    return EXIT.failed;
  }
  const { cases, cities, connections } = rules.totals;
  printVerdict(`${label}valid: ${counted(cases, "case")}, ${cities} cities, ${connections} connections`);
  return EXIT.ok;
}

async function checkCases(chunks: Iterable<Uint8Array>, rules: StatementRules): Promise<void> {
  // The solver only holds each case. Nothing is solved.
  for await (const _ of readCases(chunks, new Solver(), { inspector: rules })) rules.endCase();
}

/** Checks the cases up to the first line with bad bytes, so that the earlier of two violations is thrown. */
async function checkStrictly(chunks: Iterable<Uint8Array>, rules: StatementRules): Promise<void> {
  const bytes = new ExactBytes();
  try {
    await checkCases(bytes.linesBeforeViolation(chunks), rules);
  } catch (error) {
    // To the parser, the file ends before that line.
    const isCutShort = error instanceof InputError && (error.code === "ENDS_EARLY" || error.code === "EMPTY_FILE");
    if (!isCutShort || !bytes.violation) throw error;
  }
  if (bytes.violation) throw bytes.violation;
}
