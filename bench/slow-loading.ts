import { setTimeout as sleep } from "node:timers/promises";
import { range } from "../generator/random.ts";
import type { Rig } from "./rig.ts";
import { median, printTable } from "./table.ts";

const RUNS = 5;
const PERIOD_MS = 100;
/**
 * From 128 MB's share of a core that is half as fast as ours, and of one as fast, upwards. In between lies the slowest
 * core on which the rehearsal still starts.
 */
const PERCENTS = [3.6, 7.2, 10, 15, 20, 30, 50];

/** Measures the wall time of loading in a process that is stopped for most of each period. */
export async function measureSlowLoading(rig: Rig): Promise<void> {
  const rows: string[][] = [];
  for (const percent of PERCENTS) {
    const seconds: number[] = [];
    for (const _ of range(1, RUNS)) seconds.push(await load(rig, (percent / 100) * PERIOD_MS));
    rows.push([`${percent}%`, median(seconds).toFixed(1), Math.max(...seconds).toFixed(1)]);
  }
  printTable("Loading on a slow core, in seconds", ["share of the time", "median", "worst"], rows);
}

async function load(rig: Rig, runningMs: number): Promise<number> {
  await using lambda = rig.newFunction();
  const started = performance.now();
  const loaded = lambda.ready.then(() => performance.now());
  // Counted over the whole run, since a timer may be late.
  for (let ran = 0, periods = 1; ; periods++) {
    const resumed = performance.now();
    const ended = await Promise.race([loaded, sleep(Math.max(0, periods * runningMs - ran))]);
    if (ended) return (ended - started) / 1000;
    lambda.child.kill("SIGSTOP");
    ran += performance.now() - resumed;
    await sleep(Math.max(0, started + periods * PERIOD_MS - performance.now()));
    lambda.child.kill("SIGCONT");
  }
}
