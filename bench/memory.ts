import { statSync } from "node:fs";
import { MAX_FILE_BYTES, STATEMENT } from "../lambda/core/model/limits.ts";
import { generated, gzipped, repeated } from "./inputs.ts";
import type { Rig } from "./rig.ts";
import { printTable, sum } from "./table.ts";

/** Measures peak resident memory. Each scenario has a new function process. */
export async function measureMemory(rig: Rig, inputs: Map<string, string>): Promise<void> {
  const all = [...inputs.values()];
  const [random, ladder] = [inputs.get("random") as string, inputs.get("ladder") as string];
  const twice = { cases: 1, cities: 2 * STATEMENT.cities, connections: 2 * STATEMENT.connections };
  const tenLadders = repeated(rig, ladder, 10);
  const tiny = generated(rig, "random", { cities: 3, cases: STATEMENT.cases });
  const scenarios: [string, string[]][] = [
    ["20 warm calls in a row, over all families", Array.from({ length: 20 }, (_, call) => all[call % all.length])],
    ["ten times the ladder file", [tenLadders]],
    ["a file of just under 1 GiB", [repeated(rig, random, Math.floor(MAX_FILE_BYTES / statSync(random).size))]],
    ["gzip of ten times the ladder file", [gzipped(rig, tenLadders)]],
    ["three million cases of three cities", [repeated(rig, tiny, 5_000)]],
    ["a full-size file, then a case twice the statement's size", [random, generated(rig, "tight", twice)]],
  ];

  const rows: string[][] = [];
  for (const [name, files] of scenarios) {
    await using lambda = rig.newFunction();
    const calls = [];
    for (const file of files) calls.push(await rig.invoke(lambda, file));
    const megabytes = sum(files.map((file) => statSync(file).size)) / 1e6;
    const cpuSeconds = sum(calls.map(({ cpuMs }) => cpuMs)) / 1000;
    rows.push([name, megabytes.toFixed(0), cpuSeconds.toFixed(1), calls[calls.length - 1].peakMiB.toFixed(1)]);
  }
  printTable("The function's peak memory", ["scenario", "MB read", "CPU seconds", "peak MiB"], rows);

  const densest = generated(rig, "tight", { cases: 2 });
  printTable(
    "The command's peak memory",
    ["input", "peak MiB"],
    [
      ["two cases of the statement's largest size", rig.commandPeak(densest).toFixed(1)],
      ["the same in gzip", rig.commandPeak(gzipped(rig, densest)).toFixed(1)],
    ],
  );
}
