import { basename } from "node:path";
import type { Rig } from "./rig.ts";
import { median, printTable, sum } from "./table.ts";

const WARM_UPS = 2;
const RUNS = 9;

/** Medians in milliseconds. */
export interface Times {
  readonly baseline: number;
  readonly core: number;
  readonly command: number;
  readonly lambda: number;
}

const CONTESTANTS = ["core", "command", "lambda"] as const;

/** Times the contestants in turn, so that a change in the machine's load falls on all alike. Returns the sums. */
export async function measureSpeed(rig: Rig, title: string, inputs: string[]): Promise<Times> {
  await using lambda = rig.newFunction();
  const rows: (string | number)[][] = [];
  const medians: Times[] = [];
  for (const input of inputs) {
    const runs: Times[] = [];
    for (let run = 0; run < WARM_UPS + RUNS; run++) {
      runs.push({
        baseline: rig.timeBaseline(input),
        core: await rig.timeCore(input),
        command: rig.timeCommand(input),
        lambda: (await rig.invoke(lambda, input)).cpuMs,
      });
    }
    const times = combine(runs.slice(WARM_UPS), median);
    medians.push(times);
    rows.push([basename(input), ...cells(times), rig.commandPeak(input).toFixed(1)]);
  }
  const total = combine(medians, sum);
  const header = ["file", "C++", "core, warm", "solve, whole process", "function, warm CPU", "solve's peak MiB"];
  printTable(`${title}: milliseconds, and the ratio to C++`, header, [...rows, ["sum", ...cells(total)]]);
  return total;
}

function combine(all: Times[], reduce: (values: number[]) => number): Times {
  const of = (name: keyof Times): number => reduce(all.map((times) => times[name]));
  return { baseline: of("baseline"), core: of("core"), command: of("command"), lambda: of("lambda") };
}

function cells(times: Times): string[] {
  if (Number.isNaN(times.baseline)) return ["no compiler", ...CONTESTANTS.map((name) => times[name].toFixed(0))];
  return [
    times.baseline.toFixed(0),
    ...CONTESTANTS.map((name) => `${times[name].toFixed(0)} (${(times[name] / times.baseline).toFixed(2)})`),
  ];
}
