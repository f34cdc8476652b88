import { readFileSync } from "node:fs";
import { range } from "../generator/random.ts";
import type { LocalFunction } from "../local/local-function.ts";
import { procStatusMiB } from "../local/peak-memory.ts";
import { repeated } from "./inputs.ts";
import { LongRun } from "./long-run.ts";
import type { Rig } from "./rig.ts";
import { combine, printTable } from "./table.ts";

const RUNS = 5;

/** In MiB. */
interface Peak {
  readonly whole: number;
  /** The part that is not pages of files, such as Node's binary, and so cannot be evicted. */
  readonly anonymous: number;
}

/** Measures the function's peak resident memory, as the worst of several runs. */
export async function measureFunctionMemory(rig: Rig, ladder: string): Promise<void> {
  const longRun = new LongRun(rig.s3);
  await longRun.upload(readFileSync(repeated(rig, ladder, 10)), readFileSync(ladder));
  const [large, small]: Peak[][] = [[], []];
  const further: [string, Peak][] = [];
  for (const run of range(1, RUNS)) {
    await using lambda = rig.newFunction();
    const peakOf = (whole: number): Peak => ({ whole, anonymous: whole - filePagesMiB(lambda) });
    large.push(peakOf(await longRun.solveLarge(lambda)));
    small.push(peakOf(await longRun.solveSmall(lambda, 600)));
    if (run < RUNS) continue;
    further.push(["one run, on to 5,000 small files", peakOf(await longRun.solveSmall(lambda, 4_400))]);
    further.push(["then the large files again", peakOf(await longRun.solveLarge(lambda))]);
  }
  const worst = (peaks: Peak[]): Peak => combine(peaks, (values) => Math.max(...values));
  const steps: [string, Peak][] = [
    ["the largest case, ten ladder files in one, and a gzip file", worst(large)],
    ["then 600 small files", worst(small)],
    ...further,
  ];
  printTable(
    "The function's peak memory in one process",
    ["after", "peak MiB", "of which anonymous"],
    steps.map(([name, { whole, anonymous }]) => [name, whole.toFixed(1), anonymous.toFixed(1)]),
  );
}

/** How much of the function's resident memory is pages of files. NaN except on Linux. */
function filePagesMiB({ child }: LocalFunction): number {
  return procStatusMiB(child.pid as number, "RssFile") ?? Number.NaN;
}
