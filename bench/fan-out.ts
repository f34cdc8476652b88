import { createReadStream, rmSync, statSync } from "node:fs";
import { basename } from "node:path";
import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { uploadEvent } from "../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES, type Keys, keysFor } from "../lambda/bucket/layout.ts";
import { runFannedOut, type StepCall } from "../local/fan-out.ts";
import { repeated } from "./inputs.ts";
import type { Rig } from "./rig.ts";
import { printTable, sum } from "./table.ts";

const GIB = 2 ** 30;

/** What a call costs in CPU time, with the loading of its process if it was the first. */
const costOf = ({ cpuMs, loadCpuMs }: StepCall): number => cpuMs + loadCpuMs;

/** Solves files of just under 1 GiB in one call and in slices, and has `check` judge one of over 2 GiB. */
export async function measureFanOut(rig: Rig, inputs: string[]): Promise<void> {
  const rows: string[][] = [];
  for (const input of inputs) {
    const file = repeated(rig, input, Math.floor(GIB / statSync(input).size));
    await using lambda = rig.newFunction();
    const single = (await rig.invoke(lambda, file)).cpuMs + (await lambda.ready).cpuMs;
    rows.push([`${basename(input)}, 1 GiB`, "a single run", seconds(single)]);
    for (const isCold of [false, true]) rows.push(["", ...cells(await inSlices(rig, file, isCold), isCold, single)]);
    await discard(rig, file);
  }

  const file = repeated(rig, inputs[0], Math.ceil((2 * GIB) / statSync(inputs[0]).size));
  await rig.s3.put(keysOf(file).input, createReadStream(file));
  rows.push([`${basename(inputs[0])}, 2 GiB`, ...cells(await inSlices(rig, file, false), false)]);
  rig.check(file, rig.answerOf(file));
  await discard(rig, file);

  printTable(
    "Fan-out: CPU seconds with loading, and the ratio to a single run",
    ["file", "way", "in all", "longest path", "join", "peak MiB"],
    rows,
  );
}

/** Runs one step at a time, so that each has the machine to itself. Throws unless the output is the known one. */
async function inSlices(rig: Rig, file: string, isCold: boolean): Promise<StepCall[]> {
  const { s3 } = rig;
  const keys = keysOf(file);
  await remove(rig, keys.output);
  const options = { endpoint: s3.secure, concurrency: 1, isCold };
  const { calls, error } = await runFannedOut(uploadEvent(s3.bucket, keys.input), options);
  if (error || !(await s3.get(keys.output))?.equals(rig.answerOf(file))) throw new Error(error ?? "a wrong output");
  return calls;
}

function cells(calls: StepCall[], isCold: boolean, single?: number): string[] {
  const slices = calls.filter(({ step }) => step === "slice").map(costOf);
  const [plan, join] = calls.filter(({ step }) => step !== "slice").map(costOf);
  const compared = (ms: number): string => `${seconds(ms)}${single ? ` (${(ms / single).toFixed(2)})` : ""}`;
  return [
    `${slices.length} slices, ${isCold ? "a new process each" : "one process"}`,
    compared(plan + sum(slices) + join),
    compared(plan + Math.max(...slices) + join),
    seconds(join),
    Math.max(...calls.map(({ peakMiB }) => peakMiB)).toFixed(1),
  ];
}

async function discard(rig: Rig, file: string): Promise<void> {
  await Promise.all([remove(rig, keysOf(file).input), remove(rig, keysOf(file).output)]);
  rmSync(file);
}

function remove({ s3 }: Rig, Key: string): Promise<unknown> {
  return s3.client.send(new DeleteObjectCommand({ Bucket: s3.bucket, Key }));
}

function keysOf(file: string): Keys {
  return keysFor(basename(file), DEFAULT_PREFIXES);
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(2);
}
