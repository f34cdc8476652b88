import { statSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_MEMORY_MB } from "../lambda/bucket/settings.ts";
import { BUNDLE } from "../local/local-function.ts";
import { oversizedGrid } from "./inputs.ts";
import type { Rig } from "./rig.ts";
import { combine, median, printTable, sum } from "./table.ts";

/** Lambda gives a whole core at 1,769 MB, and a share of one below it. */
const SLOWDOWN = 1769 / DEFAULT_MEMORY_MB;
/** A Lambda core may take up to this many times as long as ours. docs/performance.md has the source. */
const SLOWER_CORE = 2;
const RUNS = 5;

/** The CPU milliseconds of a new process. */
export interface ColdStart {
  readonly loading: number;
  readonly call: number;
}

interface Comparison {
  readonly withRehearsal: ColdStart;
  readonly without: ColdStart;
}

/** In seconds, at 128 MB, on a core as fast as ours. Loading is reported to get a whole core. */
export function estimatedWait({ loading, call }: ColdStart): number {
  return (loading + SLOWDOWN * call) / 1000;
}

export async function timeColdStart(rig: Rig, input: string, environment?: Record<string, string>): Promise<ColdStart> {
  await using lambda = rig.newFunction(environment);
  return { loading: (await lambda.ready).cpuMs, call: (await rig.invoke(lambda, input)).cpuMs };
}

interface ColdStartOptions {
  readonly standard: string[];
  readonly adversarial: string[];
  /** The mean CPU time of a warm invocation on the standard files. */
  readonly warmCpuMs: number;
}

/** Measures a new process's loading and first call, with the rehearsal and without, and estimates the wait on Lambda. */
export async function measureColdStart(
  rig: Rig,
  { standard, adversarial, warmCpuMs }: ColdStartOptions,
): Promise<void> {
  const sample = join(import.meta.dirname, "..", "examples", "sample.txt");
  rig.crossCheck(sample);
  const fullSize: Comparison[] = [];
  for (const input of standard) fullSize.push(await compare(rig, input));
  const attacks: Comparison[] = [];
  for (const input of adversarial) attacks.push(await compare(rig, input));

  const mean = (values: number[]): number => sum(values) / values.length;
  const withRehearsal = fullSize.map((each) => each.withRehearsal);
  const without = fullSize.map((each) => each.without);
  const warm = { loading: 0, call: warmCpuMs };
  const kilobytes = (statSync(join(BUNDLE, "index.js")).size / 1000).toFixed(0);
  printTable(
    `Cold start of the ${kilobytes} kB bundle: CPU milliseconds, and the estimated wait at 128 MB`,
    ["file", "loading", "call", "wait, s", "without the rehearsal: loading", "call", "wait, s"],
    [
      row("the sample", await compare(rig, sample)),
      row("full size, mean", { withRehearsal: combine(withRehearsal, mean), without: combine(without, mean) }),
      row("full size, slowest", slowestOf(fullSize)),
      row("adversarial, slowest", slowestOf(attacks)),
      row("a 317 by 317 grid", await compare(rig, oversizedGrid(rig))),
      ["full size, warm, mean", ...cells(warm)],
    ],
  );
}

async function compare(rig: Rig, input: string): Promise<Comparison> {
  const withRehearsal: ColdStart[] = [];
  const without: ColdStart[] = [];
  for (let run = 0; run < RUNS; run++) {
    withRehearsal.push(await timeColdStart(rig, input));
    without.push(await timeColdStart(rig, input, { HYPERLOOP_NO_REHEARSAL: "1" }));
  }
  return { withRehearsal: combine(withRehearsal, median), without: combine(without, median) };
}

function slowestOf(comparisons: Comparison[]): Comparison {
  const slowest = (side: keyof Comparison): ColdStart =>
    comparisons.map((each) => each[side]).toSorted((a, b) => b.call - a.call)[0];
  return { withRehearsal: slowest("withRehearsal"), without: slowest("without") };
}

function row(name: string, { withRehearsal, without }: Comparison): string[] {
  return [name, ...cells(withRehearsal), ...cells(without)];
}

function cells(start: ColdStart): string[] {
  const wait = estimatedWait(start);
  return [start.loading.toFixed(0), start.call.toFixed(0), `${wait.toFixed(1)} to ${(SLOWER_CORE * wait).toFixed(1)}`];
}
