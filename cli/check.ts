import { atPlace, InputError } from "../lambda/core/model/input-error.ts";
import { readCases } from "../lambda/core/read/read-cases.ts";
import { Solver } from "../lambda/core/solve/solver.ts";
import { judgeRoute } from "./check/judge.ts";
import { OutputReader } from "./check/output-reader.ts";
import { Rejection, VERDICTS } from "./check/verdicts.ts";
import { counted, parse, UsageError } from "./command.ts";
import { readChunks, say } from "./io.ts";

export const help = `Usage: hyperloop check INPUT OUTPUT [ANSWER]

Accepts OUTPUT if every route in it is optimal, and otherwise names the case and the reason. ANSWER is
there for judges that call a testlib checker. It is not read: the checker works out the optimum itself.

Exit codes, as in testlib: 0 accepted, 1 wrong answer, 2 wrong format, 3 the checker failed.

Example:
  hyperloop solve input.txt | hyperloop check input.txt -`;

export const errorCode = VERDICTS["checker failed"];

export async function run(args: string[]): Promise<number> {
  const [input, output] = parse(args, {}, { required: ["INPUT", "OUTPUT"], most: 3 }).positionals;
  if (input === "-" && output === "-") throw new UsageError("only one of INPUT and OUTPUT can be standard input");

  const solver = new Solver();
  const reader = new OutputReader(readChunks(output));
  let cases = 0;
  let rejection: Verdict | undefined;
  try {
    for await (cases of readCases(readChunks(input), solver)) {
      // After a rejection the input is still read to its end: if it is bad, no verdict can be trusted.
      rejection ??= await rejectionOf(judgeRoute(reader, solver), cases);
    }
  } catch (error) {
    throw error instanceof InputError ? new Error(`the input is bad: ${error.message}`) : error;
  }
  rejection ??= await rejectionOf(reader.end());

  const { name, reason } = rejection ?? { name: "accepted", reason: counted(cases, "case") };
  say(`${name}: ${reason}`);
  return VERDICTS[name];
}

interface Verdict {
  readonly name: keyof typeof VERDICTS;
  readonly reason: string;
}

async function rejectionOf(judgement: Promise<void>, caseNumber?: number): Promise<Verdict | undefined> {
  try {
    await judgement;
    return undefined;
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    return { name: error.verdict, reason: atPlace({ case: caseNumber }, error.message) };
  }
}
