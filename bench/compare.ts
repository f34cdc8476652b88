// `--against CHECKOUT`: this build beside another in one run, since the machine's speed drifts between runs.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { range } from "../generator/random.ts";
import { estimatedWait, timeColdStart } from "./cold-start.ts";
import { oversizedGrid, repeated } from "./inputs.ts";
import { densestCase, LongRun } from "./long-run.ts";
import type { Rig } from "./rig.ts";
import { median, printTable, sum } from "./table.ts";

const WARM_UPS = 2;
const RUNS = 9;
const SMALL_FILES = 600;

type Measure = (rig: Rig, input: string) => number | Promise<number>;

interface CompareOptions {
  /** The parts to run, by default all. */
  readonly only?: string[];
  readonly standard: string[];
  readonly adversarial: string[];
  readonly ladder: string;
}

export async function compareBuilds(ours: Rig, theirs: Rig, options: CompareOptions): Promise<void> {
  const { only, standard, adversarial, ladder } = options;
  const rows: string[][] = [];

  /** Adds a row: for each build, the sum over the inputs of its median. The builds take turns to go first. */
  async function compare(name: string, inputs: string[], measure: Measure): Promise<void> {
    const ourMedians: number[] = [];
    const theirMedians: number[] = [];
    for (const input of inputs) {
      const sides = [ours, theirs].map((rig) => ({ rig, values: [] as number[] }));
      for (const run of range(1, WARM_UPS + RUNS)) {
        for (const { rig, values } of run % 2 ? sides : sides.toReversed()) values.push(await measure(rig, input));
      }
      ourMedians.push(median(sides[0].values.slice(WARM_UPS)));
      theirMedians.push(median(sides[1].values.slice(WARM_UPS)));
    }
    const ratio = sum(ourMedians) / sum(theirMedians);
    rows.push([name, sum(ourMedians).toFixed(1), sum(theirMedians).toFixed(1), ratio.toFixed(2)]);
  }

  const parts: Record<string, () => Promise<void>> = {
    library: async () => {
      await compare("core, warm, ms", standard, (rig, input) => rig.timeCore(input));
      await compare("core, warm, adversarial, ms", adversarial, (rig, input) => rig.timeCore(input));
      // These come last, since a second solver slows the process down for good.
      await compare("core, a 317 by 317 grid, ms", [oversizedGrid(ours)], (rig, input) => rig.timeCore(input));
      await compare("core, four streams at once, ms", standard, (rig, input) => rig.timeCore(input, { streams: 4 }));
    },
    speed: async () => {
      await using ourFunction = ours.newFunction();
      await using theirFunction = theirs.newFunction();
      await compare("function, warm CPU, ms", standard, async (rig, input) => {
        const { cpuMs } = await rig.invoke(rig === ours ? ourFunction : theirFunction, input);
        return cpuMs;
      });
      const coldWait: Measure = async (rig, input) => estimatedWait(await timeColdStart(rig, input));
      await compare("estimated cold wait, s", standard, coldWait);
      await compare("estimated cold wait, a 317 by 317 grid, s", [oversizedGrid(ours)], coldWait);
      await compare("solve, process, ms", standard, (rig, input) => rig.timeCommand(input));
    },
    command: async () => {
      const densest = join(ours.folder, "densest");
      writeFileSync(densest, `2\n${densestCase(1).repeat(2)}`);
      await compare("solve's peak, MiB", [densest], (rig, input) => rig.commandPeak(input));
    },
    memory: async () => {
      const longRun = new LongRun(ours.s3);
      await longRun.upload(readFileSync(repeated(ours, ladder, 10)), readFileSync(ladder));
      await compare("function's peak, MiB", [ladder], async (rig) => {
        await using lambda = rig.newFunction();
        await longRun.solveLarge(lambda);
        return await longRun.solveSmall(lambda, SMALL_FILES);
      });
    },
  };
  for (const part of only ?? Object.keys(parts)) await parts[part]();
  printTable("This build against the other", ["measure", "this", "other", "this / other"], rows);
}
