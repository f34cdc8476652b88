import type { S3Client } from "@aws-sdk/client-s3";
import { Download, ObjectChanged } from "../bucket/download.ts";
import { deleteIfOurs, isLatestUpload, objectsOf, type S3Object } from "../bucket/objects.ts";
import type { Outcome } from "../bucket/report.ts";
import type { Upload } from "../bucket/upload.ts";
import { NOTHING_READ, type Position, type Slice } from "../core/read/slice-reader.ts";
import type { Invocation } from "../invocation.ts";
import type { Plan, SliceRange, Task } from "./plan.ts";

/** What the slice step returns to the state machine, for the join. A deploy can come in between, so it must stay. */
export type SliceResult =
  /** The slice's routes are in its work object, or in none if `outputBytes` is 0. The counts are of this slice alone. */
  | ({ readonly state: "solved"; readonly outputBytes: number } & Position)
  /** The slice has bad input. Its line and case numbers depend on the earlier slices, so the join writes the report. */
  | { readonly state: "faulty" }
  /** The slice ran out of time. */
  | ({ readonly state: "late" } & Outcome)
  /** The input has been replaced or deleted. */
  | { readonly state: "stale" };

export async function solveSlice(
  client: S3Client,
  task: Task,
  range: SliceRange,
  invocation: Invocation,
): Promise<SliceResult> {
  await using output = invocation.newUpload(workObject(client, task, range), task.stamp);
  try {
    const { outcome, counts } = await readSlice(client, task, range, invocation, { output });
    if (!(await isLatestUpload(inputOf(client, task), task.stamp))) return { state: "stale" };
    if (outcome.refusal?.code === "OUT_OF_TIME") return { state: "late", ...outcome };
    if (outcome.refusal) return { state: "faulty" };
    if (output.bytesWritten > 0) await output.commit();
    return { state: "solved", outputBytes: output.bytesWritten, ...counts };
  } catch (error) {
    if (error instanceof ObjectChanged) return { state: "stale" };
    throw error;
  }
}

/**
 * Downloads and solves a slice. It reads past the range's end, to finish its last case. Given the `position` of its
 * first case in the file, a refusal has the file's own line and case numbers.
 * @throws ObjectChanged if the input has been replaced or deleted.
 */
export async function readSlice(
  client: S3Client,
  task: Task,
  { index, start, end }: SliceRange,
  invocation: Invocation,
  { output, position }: { output?: Upload; position?: Position },
): Promise<{ outcome: Outcome; counts: Position }> {
  using download = await Download.open(inputOf(client, task), { etag: task.stamp.etag, start });
  if (!download) throw new ObjectChanged();
  let counts: Position = NOTHING_READ;
  const slice: Slice = { bytes: end - start, isFirst: index === 0, position, onEnd: (read) => (counts = read) };
  const outcome = await invocation.solve(download, output, slice);
  return { outcome, counts };
}

/** Where a slice's routes wait for the join. */
export function workObject(client: S3Client, { bucket, origin, id }: Task, { index }: SliceRange): S3Object {
  return { client, location: { Bucket: bucket, Key: `${origin.workPrefix}${id}/${index}` } };
}

export async function deleteWorkObjects(client: S3Client, { task, ranges }: Plan): Promise<void> {
  for (const range of ranges) await deleteIfOurs(workObject(client, task, range));
}

function inputOf(client: S3Client, { bucket, keys }: Task): S3Object {
  return objectsOf(client, bucket, keys).input;
}
