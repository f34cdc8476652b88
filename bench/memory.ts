import { readFileSync } from "node:fs";
import { range } from "../generator/random.ts";
import { repeated } from "./inputs.ts";
import { LongRun } from "./long-run.ts";
import type { Rig } from "./rig.ts";
import { printTable } from "./table.ts";

const RUNS = 5;

/** Measures the function's peak resident memory, as the worst of several runs. */
export async function measureFunctionMemory(rig: Rig, ladder: string): Promise<void> {
  const longRun = new LongRun(rig.s3);
  await longRun.upload(readFileSync(repeated(rig, ladder, 10)), readFileSync(ladder));
  const [large, small]: number[][] = [[], []];
  const further: [string, number][] = [];
  for (const run of range(1, RUNS)) {
    await using lambda = rig.newFunction();
    large.push(await longRun.solveLarge(lambda));
    small.push(await longRun.solveSmall(lambda, 600));
    if (run < RUNS) continue;
    further.push(["one run, on to 5,000 small files", await longRun.solveSmall(lambda, 4_400)]);
    further.push(["then the large files again", await longRun.solveLarge(lambda)]);
  }
  const steps: [string, number][] = [
    ["the largest case, ten ladder files in one, and a gzip file", Math.max(...large)],
    ["then 600 small files", Math.max(...small)],
    ...further,
  ];
  printTable(
    "The function's peak memory in one process",
    ["after", "peak MiB"],
    steps.map(([name, peak]) => [name, peak.toFixed(1)]),
  );
}
