import { atPlace, InputError } from "../lambda/core/model/input-error.ts";
import { readCases } from "../lambda/core/read/read-cases.ts";
import { judgeRoute } from "./check/judge.ts";
import { OutputReader } from "./check/output-reader.ts";
import { mayWriteReport, writeReport } from "./check/report.ts";
import { Rejection, VERDICTS, type Verdict } from "./check/verdicts.ts";
import { counted, messageOf, parse, printable, UsageError } from "./command.ts";
import { printVerdict, readChunks, warn } from "./io.ts";
import { newSolverFor, solveKeepingConnections } from "./solved-case.ts";

export const help = `Usage: hyperloop check INPUT OUTPUT [ANSWER [REPORT [-appes]]]

Accepts OUTPUT if every route in it is optimal, and otherwise names the case and the reason.

The other arguments are for judges that call a testlib checker. ANSWER is not read, since the checker works
out the optimum itself. With it, standard error gets testlib's verdict, as in "ok OUTPUT: 2 cases".

The reason is also written to the file REPORT, as XML with -appes. A file that is there already is replaced
only if it is blank or looks like a verdict: one line of up to 1 KiB, with a letter. So check one test at a
time.

Exit codes, as in testlib: 0 accepted, 1 wrong answer, 2 wrong format, 3 the checker failed.

Example:
  hyperloop solve input.txt | hyperloop check input.txt -`;

export const errorExitCode = VERDICTS["checker failed"].exitCode;

export async function run(args: string[]): Promise<number> {
  // parseArgs would read testlib's "-appes" as five short options.
  const asXml = args.length === 5 && ["-appes", "-APPES"].includes(args[4]);
  const { positionals } = parse(asXml ? args.slice(0, 4) : args, {}, { required: ["INPUT", "OUTPUT"], max: 4 });
  const [input, output, answer, report] = positionals;

  const checked = check({ input, output, report, asXml });
  // A judge passes ANSWER, and may read the verdict from standard error. There any error is a verdict too.
  const isCalledByJudge = answer !== undefined;
  const { name, reason } = await (isCalledByJudge ? checked.catch(checkerFailure) : checked);

  const hasFailed = name === "checker failed";
  if (isCalledByJudge) warn(`${VERDICTS[name].words} ${printable(output)}: ${reason}`);
  else if (hasFailed) warn(`hyperloop check: ${reason}`);
  if (!hasFailed) printVerdict(`${name}: ${reason}`);
  return VERDICTS[name].exitCode;
}

interface CheckOptions {
  readonly input: string;
  readonly output: string;
  readonly report?: string;
  readonly asXml: boolean;
}

/** Judges the output, and writes any report. Throws only for wrong usage, or if the report cannot be written. */
async function check({ input, output, report, asXml }: CheckOptions): Promise<Verdict> {
  if (input === "-" && output === "-") throw new UsageError("only one of INPUT and OUTPUT can be standard input");
  if (report !== undefined && !mayWriteReport(report)) {
    throw new UsageError(
      `the fourth argument, ${report}, is not an earlier report, and would be overwritten: check takes one test at a time, and its REPORT must be new, empty or a one-line verdict`,
    );
  }

  const verdict = await judge(input, output).catch(checkerFailure);
  if (report !== undefined) writeReport(report, verdict, asXml);
  return verdict;
}

async function judge(input: string, output: string): Promise<Verdict> {
  const solver = newSolverFor("check");
  const reader = new OutputReader(readChunks(output));
  let cases = 0;
  let rejection: Verdict | undefined;
  for await (const caseNumber of readCases(readChunks(input), solver)) {
    cases = caseNumber;
    // After a rejection the input is still read to its end: if it is bad, no verdict can be trusted.
    rejection ??= await rejectionOf(judgeRoute(reader, solveKeepingConnections(solver)), caseNumber);
  }
  rejection ??= await rejectionOf(reader.end());
  return rejection ?? { name: "accepted", reason: counted(cases, "case") };
}

function checkerFailure(error: unknown): Verdict {
  const reason = error instanceof InputError ? `the input is bad: ${error.message}` : messageOf(error);
  return { name: "checker failed", reason };
}

/** Resolves to the verdict if the judgement rejects the output, and to undefined if it finds nothing wrong. */
async function rejectionOf(judgement: Promise<void>, caseNumber?: number): Promise<Verdict | undefined> {
  try {
    await judgement;
    return undefined;
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    return { name: error.verdict, reason: atPlace({ case: caseNumber }, error.message) };
  }
}
