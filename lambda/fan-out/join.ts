import { type S3Client, UploadPartCopyCommand } from "@aws-sdk/client-s3";
import { Download, ObjectChanged } from "../bucket/download.ts";
import { isUpload, objectsOf, type S3Object } from "../bucket/objects.ts";
import { PART_BYTES } from "../bucket/part-buffer.ts";
import { callsForRestart, publish } from "../bucket/publish.ts";
import type { Outcome } from "../bucket/report.ts";
import type { Upload } from "../bucket/upload.ts";
import { NOTHING_READ, type Position } from "../core/read/slice-reader.ts";
import type { Invocation } from "../invocation.ts";
import type { Plan } from "./plan.ts";
import { readSlice, type SliceResult, workObject } from "./slice.ts";

export interface Solved extends Plan {
  readonly results: SliceResult[];
}

/** Publishes what a single run would have. Resolves to undefined where the caller must start over. */
export async function join(client: S3Client, plan: Solved, invocation: Invocation): Promise<Outcome | undefined> {
  const { task, ranges, results } = plan;
  const file = objectsOf(client, task.bucket, task.keys);
  if (!(await isUpload(file.input, task.stamp))) return undefined;

  await using output = invocation.newUpload(file.output, task.stamp);
  const appendAll = async (): Promise<void> => {
    for (const [index, result] of results.entries()) {
      if (result.state !== "solved") continue;
      await append(output, workObject(client, task, ranges[index]), result.outputBytes, invocation);
    }
  };
  const advice = "give fanOut a larger sliceBytes, so that S3 copies more of the output";
  try {
    const { refusal: fault, ...progress } = await judge(client, plan, invocation);
    const refusal = fault ?? (await invocation.attempt(appendAll, () => ["while joining the slices", advice]));
    const published = await publish(file, { stamp: task.stamp, output, refusal });
    return published && { ...progress, refusal: published.refusal };
  } catch (error) {
    if (callsForRestart(error)) return undefined;
    throw error;
  }
}

/** Reads the slice with the file's first fault again, from its true position, for exactly a single run's report. */
async function judge(client: S3Client, { task, ranges, results }: Solved, invocation: Invocation): Promise<Outcome> {
  const { index, position } = firstFault(results);
  if (index === undefined) return { cases: position.cases, bytes: ranges[ranges.length - 1].end };

  const result = results[index];
  const { refusal, cases, bytes } =
    result.state === "late" ? result : await readSlice(client, task, ranges[index], invocation, { position });
  // A deploy since the first reading has brought more memory, or a parser that takes more.
  if (!refusal) throw new ObjectChanged();
  return { cases: position.cases + cases, bytes: ranges[index].start + bytes, refusal };
}

/**
 * The slice to blame, if any, and the position before it. A damaged line can look like a header to a later
 * slice, but the slice that owns the line fails too, so only the earliest fault is real.
 */
export function firstFault(results: SliceResult[]): { index?: number; position: Position } {
  let position = NOTHING_READ;
  let lastRead = { index: 0, position };
  for (const [index, result] of results.entries()) {
    if (result.state !== "solved" || position.cases + result.cases > position.announced) return { index, position };
    if (result.lines > 0) lastRead = { index, position };
    position = {
      lines: position.lines + result.lines,
      cases: position.cases + result.cases,
      fences: position.fences + (result.fences ?? 0),
      announced: result.announced ?? position.announced,
    };
  }
  return position.cases < position.announced || position.fences === 1 ? lastRead : { position };
}

/** S3 copies what is large enough for a part of its own, after the part in hand is filled. The rest passes through. */
async function append(output: Upload, source: S3Object, size: number, invocation: Invocation): Promise<void> {
  invocation.deadline.check();
  // S3 refuses to copy a range from an object of exactly the smallest size.
  const copyFrom = size - output.bytesToFillPart > PART_BYTES ? output.bytesToFillPart : size;
  if (copyFrom > 0) {
    using download = await Download.open(source, { start: 0, end: copyFrom });
    if (!download) throw new ObjectChanged();
    await invocation.copy(download, output);
  }
  if (copyFrom === size) return;
  const { client, at } = source;
  const range = { CopySource: `${at.Bucket}/${at.Key}`, CopySourceRange: `bytes=${copyFrom}-${size - 1}` };
  await output.addPart(async (part, abortSignal) => {
    return (await client.send(new UploadPartCopyCommand({ ...part, ...range }), { abortSignal })).CopyPartResult;
  });
}
