// Calls the library on a file as a server that is mostly idle would, and prints a row of bench/library.ts.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { range } from "../generator/random.ts";
import { solveStream } from "../lambda/core/index.ts";
import { median } from "./table.ts";

const RUNS = 15;
const OVERSIZED = "1\n1000000 1\n1 1000000 3\n";

async function time(input: Uint8Array | string): Promise<number> {
  const started = performance.now();
  for await (const _ of solveStream(input));
  return performance.now() - started;
}

/** Resolves to the MiB of buffers that are left. V8 lets go of some things only at a later collection. */
async function idle(): Promise<number> {
  // While V8 compiles a hot loop in the background, it holds on to that loop's arrays.
  await sleep(100);
  for (const _ of range(1, 4)) {
    globalThis.gc?.();
    await sleep(5);
  }
  return process.memoryUsage().arrayBuffers / 2 ** 20;
}

async function main(path: string): Promise<void> {
  const input = readFileSync(path);
  const atFirst = await idle();
  let held = 0;
  const warmTimes: number[] = [];
  const ratioAfter = async (work: () => unknown): Promise<string> => {
    const ratios: number[] = [];
    for (const _ of range(1, RUNS)) {
      await time(input);
      const warm = await time(input);
      warmTimes.push(warm);
      await work();
      held = Math.max(held, (await idle()) - atFirst);
      ratios.push((await time(input)) / warm);
    }
    return median(ratios).toFixed(2);
  };
  const ratios = [
    await ratioAfter(() => {}),
    await ratioAfter(() => time(OVERSIZED)),
    await ratioAfter(() => Promise.all(range(1, 4).map(() => time(input)))),
  ];
  console.log(median(warmTimes).toFixed(0), ...ratios, held.toFixed(1));
}

main(process.argv[2]);
