import { createReadStream, rmSync, statSync } from "node:fs";
import { basename } from "node:path";
import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { uploadEvent } from "../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES, keysFor } from "../lambda/bucket/layout.ts";
import { runFannedOut, type StepCall } from "../local/fan-out.ts";
import { repeated } from "./inputs.ts";
import type { Rig } from "./rig.ts";
import { printTable, sum } from "./table.ts";

const GIB = 2 ** 30;

/** Solves files of just under 1 GiB both ways, and one of just over 2 GiB in slices. Every step has a new process. */
export async function measureFanOut(rig: Rig, inputs: string[]): Promise<void> {
  const rows: string[][] = [];
  for (const input of inputs) {
    rows.push(
      await measure(rig, repeated(rig, input, Math.floor(GIB / statSync(input).size)), `${basename(input)}, 1 GiB`),
    );
  }
  rows.push(
    await measure(
      rig,
      repeated(rig, inputs[0], Math.ceil((2 * GIB) / statSync(inputs[0]).size)),
      `${basename(inputs[0])}, 2 GiB`,
    ),
  );
  printTable(
    "Fan-out: CPU seconds, and the ratio to a single run",
    [
      "file",
      "output MiB",
      "single run",
      "slices",
      "all steps",
      "with loading",
      "longest path",
      "with loading",
      "join",
      "peak MiB",
    ],
    rows,
  );
}

async function measure(rig: Rig, file: string, name: string): Promise<string[]> {
  const { s3 } = rig;
  const keys = keysFor(basename(file), DEFAULT_PREFIXES);
  const remove = (Key: string): Promise<unknown> => s3.client.send(new DeleteObjectCommand({ Bucket: s3.bucket, Key }));
  let single: { cpuMs: number; loadCpuMs: number; peakMiB: number } | undefined;
  if (statSync(file).size <= GIB) {
    await using lambda = rig.newFunction();
    single = { ...(await rig.invoke(lambda, file)), loadCpuMs: (await lambda.ready).cpuMs };
    await remove(keys.output);
  } else {
    await s3.put(keys.input, createReadStream(file));
  }

  const { calls, error } = await runFannedOut(uploadEvent(s3.bucket, keys.input), {
    endpoint: s3.secure,
    isCold: true,
  });
  const output = await s3.get(keys.output);
  if (error || !output?.equals(rig.answerOf(file))) throw new Error(error ?? `a wrong output for ${name}`);
  if (!single) rig.check(file, output);
  await Promise.all([remove(keys.input), remove(keys.output)]);
  rmSync(file);

  const slices = calls.filter(({ step }) => step === "slice");
  const others = calls.filter(({ step }) => step !== "slice");
  type Cost = (call: Pick<StepCall, "cpuMs" | "loadCpuMs">) => number;
  const costs: Cost[] = [({ cpuMs }): number => cpuMs, ({ cpuMs, loadCpuMs }): number => cpuMs + loadCpuMs];
  const cell = (ms: number, cost: Cost): string =>
    `${seconds(ms)}${single ? ` (${(ms / cost(single)).toFixed(2)})` : ""}`;
  return [
    name,
    (output.length / 2 ** 20).toFixed(0),
    single ? seconds(single.cpuMs) : "",
    `${slices.length}`,
    ...costs.map((cost) => cell(sum(calls.map(cost)), cost)),
    ...costs.map((cost) => cell(sum(others.map(cost)) + Math.max(...slices.map(cost)), cost)),
    seconds(calls[calls.length - 1].cpuMs),
    Math.max(...calls.map(({ peakMiB }) => peakMiB), single?.peakMiB ?? 0).toFixed(1),
  ];
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(2);
}
