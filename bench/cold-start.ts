import { statSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_MEMORY_MB } from "../lambda/bucket/settings.ts";
import { BUNDLE } from "../local/local-function.ts";
import type { Rig } from "./rig.ts";
import { median, printTable, sum } from "./table.ts";

/** Lambda gives a whole core at 1,769 MB, and a share of one below it. */
const SLOWDOWN = 1769 / DEFAULT_MEMORY_MB;
const RUNS = 5;

/** Measures the CPU time of a new process's loading and first call, and estimates the wait on Lambda from it. */
export async function measureColdStart(rig: Rig, inputs: string[], warmCpuMs: number): Promise<void> {
  const sample = join(import.meta.dirname, "..", "examples", "sample.txt");
  rig.crossCheck(sample);
  const starts: Start[] = [];
  for (const input of inputs) starts.push(await coldStart(rig, input));
  const mean = (figure: keyof Start): number => sum(starts.map((start) => start[figure])) / starts.length;

  const row = (name: string, { loading, call }: Start): string[] => [
    name,
    loading.toFixed(0),
    call.toFixed(0),
    ((loading + SLOWDOWN * call) / 1000).toFixed(1),
  ];
  const kilobytes = (statSync(join(BUNDLE, "index.js")).size / 1000).toFixed(0);
  printTable(
    `Cold start of the ${kilobytes} kB bundle`,
    ["file", "loading, CPU ms", "call, CPU ms", "estimated wait at 128 MB, s"],
    [
      row("the sample, first call", await coldStart(rig, sample)),
      row("full size, first call, mean", { loading: mean("loading"), call: mean("call") }),
      row("full size, first call, slowest", starts.toSorted((a, b) => b.call - a.call)[0]),
      row("full size, warm, mean", { loading: 0, call: warmCpuMs }),
    ],
  );
}

interface Start {
  readonly loading: number;
  readonly call: number;
}

async function coldStart(rig: Rig, input: string): Promise<Start> {
  const [loads, calls]: number[][] = [[], []];
  for (let run = 0; run < RUNS; run++) {
    await using lambda = rig.newFunction();
    loads.push((await lambda.ready).cpuMs);
    calls.push((await rig.invoke(lambda, input)).cpuMs);
  }
  return { loading: median(loads), call: median(calls) };
}
