import { type S3Client, UploadPartCopyCommand } from "@aws-sdk/client-s3";
import { Download, ObjectChanged } from "../bucket/download.ts";
import { objectsOf, type S3Object } from "../bucket/objects.ts";
import { PART_BYTES } from "../bucket/part-buffer.ts";
import { callsForRestart, publish } from "../bucket/publish.ts";
import type { Outcome } from "../bucket/report.ts";
import type { Upload } from "../bucket/upload.ts";
import { NOTHING_READ, type Position } from "../core/read/slice-reader.ts";
import type { Invocation } from "../invocation.ts";
import type { Plan } from "./plan.ts";
import { readSlice, type SliceResult, workObject } from "./slice.ts";

/** Publishes what a single run would have. Resolves to undefined where the caller must start over. */
export async function join(
  client: S3Client,
  plan: Plan,
  results: SliceResult[],
  invocation: Invocation,
): Promise<Outcome | undefined> {
  const { task, ranges } = plan;
  const file = objectsOf(client, task.bucket, task.keys);
  try {
    const { refusal, ...progress } = await judge(client, plan, results, invocation);
    await using output = invocation.newUpload(file.output, task.stamp);
    for (const [index, result] of results.entries()) {
      if (refusal || result.state !== "solved" || result.outputBytes === 0) continue;
      await append(output, workObject(client, task, ranges[index]), result.outputBytes, invocation);
    }
    const published = await publish(file, { stamp: task.stamp, output, refusal });
    return published && { ...progress, refusal: published.refusal };
  } catch (error) {
    if (callsForRestart(error)) return undefined;
    throw error;
  }
}

/** Reads the slice with the file's first fault again, from its true position, for exactly a single run's report. */
async function judge(
  client: S3Client,
  { task, ranges }: Plan,
  results: SliceResult[],
  invocation: Invocation,
): Promise<Outcome> {
  const { index, position } = firstFault(results);
  if (index === undefined) return { cases: position.cases, bytes: ranges[ranges.length - 1].end };

  const result = results[index];
  const { refusal, cases, bytes } =
    result.state === "late" ? result : await readSlice(client, task, ranges[index], invocation, { position });
  if (!refusal) throw new Error(`slice ${index} has a fault that a second reading did not find`);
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
      announced: result.announced ?? position.announced,
    };
  }
  return position.cases < position.announced ? lastRead : { position };
}

/** S3 copies what is large enough for a part of its own, after the part in hand is filled. The rest passes through. */
async function append(output: Upload, source: S3Object, size: number, invocation: Invocation): Promise<void> {
  const copyFrom = size - output.bytesToFillPart >= PART_BYTES ? output.bytesToFillPart : size;
  if (copyFrom > 0) {
    using download = await Download.open(source, { start: 0, end: copyFrom });
    // A join that is repeated may have removed it already.
    if (!download) throw new ObjectChanged();
    await invocation.copy(download, output);
  }
  if (copyFrom === size) return;
  const range = {
    CopySource: `${source.at.Bucket}/${source.at.Key}`,
    CopySourceRange: `bytes=${copyFrom}-${size - 1}`,
  };
  await output.addPart(size - copyFrom, async (part) => {
    const { CopyPartResult } = await source.client.send(new UploadPartCopyCommand({ ...part, ...range }));
    return CopyPartResult?.ETag;
  });
}
