import { statSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_MEMORY_MB } from "../lambda/bucket/settings.ts";
import { BUNDLE } from "../local/local-function.ts";
import type { Invocation } from "../local/runtime.ts";
import type { Rig } from "./rig.ts";
import { median, printTable } from "./table.ts";

/** Lambda gives a whole core at this much memory, and a share of one below it. */
const MB_PER_CORE = 1769;

/** Measures a new process's first call on each file, and estimates what a file takes on Lambda. */
export async function measureColdStart(rig: Rig, inputs: string[], warmCpuMs: number): Promise<void> {
  const loads: Invocation[] = [];
  const firstCalls: Invocation[] = [];
  for (const input of [...inputs, ...inputs, ...inputs]) {
    await using lambda = rig.newFunction();
    loads.push(await lambda.ready);
    firstCalls.push(await rig.invoke(lambda, input));
  }
  const middle = (calls: Invocation[], figure: "wallMs" | "cpuMs" | "peakMiB"): number =>
    median(calls.map((call) => call[figure]));
  const row = (name: string, calls: Invocation[]): string[] => [
    name,
    ...(["wallMs", "cpuMs", "peakMiB"] as const).map((figure) => middle(calls, figure).toFixed(0)),
  ];
  const kilobytes = (statSync(join(BUNDLE, "index.js")).size / 1000).toFixed(0);
  printTable(
    "Cold start",
    ["step", "ms", "CPU ms", "peak MiB"],
    [row(`start Node and load the ${kilobytes} kB bundle`, loads), row("first call, on a full-size file", firstCalls)],
  );

  const estimate = (name: string, cpuMs: number): string[] => {
    const seconds = ((cpuMs / 1000) * MB_PER_CORE) / DEFAULT_MEMORY_MB;
    return [name, seconds.toFixed(1), ((seconds * DEFAULT_MEMORY_MB) / 1024).toFixed(2)];
  };
  printTable(
    "Estimate, not measured: a full-size file on Lambda at 128 MB",
    ["call", "seconds", "GB-seconds"],
    [estimate("warm", warmCpuMs), estimate("first in a new process", middle(firstCalls, "cpuMs"))],
  );
}
