import { randomUUID } from "node:crypto";
import { type Keys, type Stamp, stampOfInput } from "../bucket/layout.ts";
import type { FanOutSettings } from "../bucket/settings.ts";
import { MAX_FILE_BYTES } from "../core/model/limits.ts";
import { startOfPlainText } from "../core/read/sniff.ts";
import type { HandOver } from "../job.ts";

/** As many as an execution's history holds, were each retried to the limit. Slices grow rather than pass it. */
export const MAX_SLICES = 256;

/** What the join needs to start over, and cannot have in its own environment without a cycle in the template. */
export interface Origin extends FanOutSettings {
  /** The name under which the file's metrics go. */
  readonly service: string;
  /** Counts this execution and those that started over before it. */
  readonly pass: number;
}

/** What every step of one execution knows. */
export interface Task {
  readonly id: string;
  readonly bucket: string;
  readonly keys: Keys;
  readonly stamp: Stamp;
  readonly startedAt: number;
  readonly origin: Origin;
}

/** A slice: the bytes of the input from `start` up to `end`. */
export interface Range {
  readonly index: number;
  readonly start: number;
  readonly end: number;
}

/** The input of an execution. */
export interface Plan {
  readonly task: Task;
  readonly ranges: Range[];
}

export type Start = (plan: Plan) => Promise<void>;

/** Gives a function that starts an execution for an upload if it is worth cutting and can be cut, and says if it did. */
export function handOver(origin: Origin, start: Start): HandOver {
  return async ({ input, output, report }, download, signal) => {
    const size = download.headers.ContentLength ?? 0;
    if (size <= origin.sliceBytes || size > MAX_FILE_BYTES) return false;
    const textStart = startOfPlainText(await download.peek(signal));
    if (textStart === undefined || textStart === size) return false;

    const keys = { input: input.at.Key, output: output.at.Key, report: report.at.Key };
    const stamp = stampOfInput(download.headers);
    const task = { id: randomUUID(), bucket: input.at.Bucket, keys, stamp, startedAt: Date.now(), origin };
    await start({ task, ranges: cut(textStart, size, origin.sliceBytes) });
    return true;
  };
}

export function cut(start: number, end: number, sliceBytes: number): Range[] {
  const bytes = Math.max(sliceBytes, Math.ceil((end - start) / MAX_SLICES));
  return Array.from({ length: Math.ceil((end - start) / bytes) }, (_, index) => ({
    index,
    start: start + index * bytes,
    end: Math.min(end, start + (index + 1) * bytes),
  }));
}
