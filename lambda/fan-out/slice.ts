import type { S3Client } from "@aws-sdk/client-s3";
import { Download, ObjectChanged } from "../bucket/download.ts";
import { isUpload, removeIfOurs, type S3Object } from "../bucket/objects.ts";
import type { Outcome } from "../bucket/report.ts";
import type { Upload } from "../bucket/upload.ts";
import { NOTHING_READ, type Position, type Slice, type SliceCounts } from "../core/read/slice-reader.ts";
import type { Invocation } from "../invocation.ts";
import type { Plan, Range, Task } from "./plan.ts";

export type SliceResult =
  /** Its routes are in its work object, if they take any bytes. */
  | ({ readonly state: "solved"; readonly outputBytes: number } & SliceCounts)
  /** It met a fault, whose true line and case only the slices before it can tell. */
  | { readonly state: "faulty" }
  | ({ readonly state: "late" } & Outcome)
  /** The input has been replaced or deleted. */
  | { readonly state: "stale" };

export async function solveSlice(
  client: S3Client,
  task: Task,
  range: Range,
  invocation: Invocation,
): Promise<SliceResult> {
  await using output = invocation.newUpload(workObject(client, task, range), task.stamp);
  try {
    const { counts, ...outcome } = await readSlice(client, task, range, invocation, { output });
    if (!(await isUpload(inputOf(client, task), task.stamp))) return { state: "stale" };
    if (outcome.refusal?.code === "OUT_OF_TIME") return { state: "late", ...outcome };
    if (outcome.refusal) return { state: "faulty" };
    if (output.size > 0) await output.commit();
    return { state: "solved", outputBytes: output.size, ...counts };
  } catch (error) {
    if (error instanceof ObjectChanged) return { state: "stale" };
    throw error;
  }
}

/** Solves a slice, from its true position if that is known. It reads past the range's end, to finish its last case. */
export async function readSlice(
  client: S3Client,
  task: Task,
  { index, start, end }: Range,
  invocation: Invocation,
  { output, position }: { output?: Upload; position?: Position },
): Promise<Outcome & { counts: SliceCounts }> {
  using download = await Download.open(inputOf(client, task), { etag: task.stamp.etag, start });
  if (!download) throw new ObjectChanged();
  let counts: SliceCounts = NOTHING_READ;
  const slice: Slice = { bytes: end - start, isFirst: index === 0, position, onEnd: (read) => (counts = read) };
  return { ...(await invocation.solve(download, output, slice)), counts };
}

export function workObject(client: S3Client, { bucket, origin, id }: Task, { index }: Range): S3Object {
  return { client, at: { Bucket: bucket, Key: `${origin.workPrefix}${id}/${index}` } };
}

export async function removeWork(client: S3Client, { task, ranges }: Plan): Promise<void> {
  for (const range of ranges) await removeIfOurs(workObject(client, task, range));
}

function inputOf(client: S3Client, { bucket, keys }: Task): S3Object {
  return { client, at: { Bucket: bucket, Key: keys.input } };
}
