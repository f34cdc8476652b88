// Calls one function of the library 20,000 times, and prints the milliseconds and the peak MiB.
import { readFileSync } from "node:fs";
import { type Case, solveCase, solveStream } from "../lambda/core/index.ts";
import { peakMiB } from "../local/peak-memory.ts";

async function main(name: string, sample: Buffer): Promise<void> {
  const lastLines = `${sample}`.trim().split("\n").slice(-11);
  const connections = lastLines.map((line) => line.split(" ").map(Number)) as unknown as Case["connections"];
  const started = performance.now();
  for (let call = 0; call < 20_000; call++) {
    if (name === "solveCase") solveCase({ cities: 6, connections });
    else for await (const _ of solveStream(sample));
  }
  console.log((performance.now() - started).toFixed(0), peakMiB().toFixed(1));
}

main(process.argv[2], readFileSync(process.argv[3]));
