import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { type Rig, succeed } from "./rig.ts";
import { printTable } from "./table.ts";

const SAMPLE = join(import.meta.dirname, "..", "examples", "sample.txt");

/** Measures the library's fixed cost, in a new process for each function. */
export function measureSmallCalls(rig: Rig): void {
  const program = rig.bundle("small-calls-program.ts", "small-calls.cjs");
  const rows = ["solveCase", "solveStream"].map((name) => [
    name,
    ...`${succeed(spawnSync(process.execPath, [program, name, SAMPLE])).stdout}`.trim().split(" "),
  ]);
  printTable("20,000 calls of the library on the sample", ["function", "ms", "peak MiB"], rows);
}
