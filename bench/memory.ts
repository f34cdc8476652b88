import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { range } from "../generator/random.ts";
import { repeated } from "./inputs.ts";
import { densestCase, LongRun } from "./long-run.ts";
import type { Rig } from "./rig.ts";
import { printTable } from "./table.ts";

const RUNS = 5;

/** Measures peak resident memory, as the worst of several runs. */
export async function measureMemory(rig: Rig, ladder: string): Promise<void> {
  await measureFunction(rig, ladder);

  const densest = `2\n${densestCase(1).repeat(2)}`;
  const utf16 = Buffer.from(`\ufeff${densest}`, "utf16le");
  const forms = {
    plain: densest,
    "with commas": densest.replaceAll(" ", ","),
    "UTF-16": utf16,
    gzip: gzipSync(densest),
    "UTF-16 in gzip": gzipSync(utf16),
  };
  const rows = Object.entries(forms).map(([name, bytes]) => {
    const path = join(rig.folder, name);
    writeFileSync(path, bytes);
    rig.expect(path, rig.answerOf(join(rig.folder, "plain")));
    return [name, Math.max(...range(1, RUNS).map(() => rig.commandPeak(path))).toFixed(1)];
  });
  printTable("The command's peak memory on the densest file", ["form", "peak MiB"], rows);
}

async function measureFunction(rig: Rig, ladder: string): Promise<void> {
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
