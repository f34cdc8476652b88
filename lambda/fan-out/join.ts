import { type S3Client, UploadPartCopyCommand } from "@aws-sdk/client-s3";
import { type ByteRange, Download, rangeHeader } from "../bucket/download.ts";
import { isLatestUpload, objectsOf, type S3Object } from "../bucket/objects.ts";
import { PART_BYTES } from "../bucket/part-buffer.ts";
import { publish, requiresRestart } from "../bucket/publish.ts";
import type { Outcome } from "../bucket/report.ts";
import type { Upload } from "../bucket/upload.ts";
import type { Invocation } from "../invocation.ts";
import { outOfTimeInJoin, outOfTimeInSlice } from "../out-of-time.ts";
import { type BadSlice, findFirstBadSlice } from "./bad-slice.ts";
import { MAX_SLICES, type Plan } from "./plan.ts";
import { readSlice, type SliceResult, workObject } from "./slice.ts";

/** A plan with the result of each of its slices. */
export interface SolvedPlan extends Plan {
  readonly results: SliceResult[];
}

export type JoinResult =
  | { readonly kind: "published"; readonly outcome: Outcome }
  /** The slices' results are of no use any more, and the input must be solved again. */
  | { readonly kind: "start-over" };

/** The slices' results cannot be joined, although the input may be unchanged. */
class SlicesOutdated extends Error {}

/** Publishes the output or the report that a single run would have. */
export async function join(client: S3Client, plan: SolvedPlan, invocation: Invocation): Promise<JoinResult> {
  const { bucket, keys, stamp } = plan.task;
  const file = objectsOf(client, bucket, keys);
  if (!(await isLatestUpload(file.input, stamp))) return { kind: "start-over" };

  await using output = invocation.newUpload(file.output, stamp);
  try {
    const badSlice = findFirstBadSlice(plan.results);
    const { cases, bytes, refusal } = badSlice
      ? await explainBadSlice(client, plan, badSlice, invocation)
      : await concatenateSlices(client, plan, output, invocation);

    const publication = await publish(file, { stamp, output, refusal });
    if (publication.kind === "superseded") return { kind: "start-over" };
    return { kind: "published", outcome: { cases, bytes, refusal: publication.refusal } };
  } catch (error) {
    if (error instanceof SlicesOutdated || requiresRestart(error)) return { kind: "start-over" };
    throw error;
  }
}

/** Resolves to a single run's refusal. For that it reads the slice again, now that its place in the file is known. */
async function explainBadSlice(
  client: S3Client,
  { task, ranges, results }: SolvedPlan,
  { index, position }: BadSlice,
  invocation: Invocation,
): Promise<Outcome> {
  const range = ranges[index];
  const result = results[index];
  const { cases, bytes, refusal } =
    result.state === "late" ? result : (await readSlice(client, task, range, invocation, { position })).outcome;
  if (!refusal) throw new SlicesOutdated("a deploy has since brought more memory, or a parser that accepts the slice");
  const totals = { cases: position.cases + cases, bytes: range.start + bytes };
  if (refusal.code !== "OUT_OF_TIME") return { ...totals, refusal };
  return { ...totals, refusal: outOfTimeInSlice(totals.cases, { hasMostSlices: ranges.length === MAX_SLICES }) };
}

/** Writes the routes of all slices to the output. The only refusal that can come of it is OUT_OF_TIME. */
async function concatenateSlices(
  client: S3Client,
  { task, ranges, results }: SolvedPlan,
  output: Upload,
  invocation: Invocation,
): Promise<Outcome> {
  // With no bad slice, this keeps them all.
  const solved = results.filter((result) => result.state === "solved");
  const totals = { cases: solved.reduce((sum, { cases }) => sum + cases, 0), bytes: ranges[ranges.length - 1].end };
  try {
    for (const [index, { outputBytes }] of solved.entries()) {
      await append(output, workObject(client, task, ranges[index]), outputBytes, invocation);
    }
    return totals;
  } catch (error) {
    return { ...totals, refusal: invocation.refusalOrRethrow(error, outOfTimeInJoin()) };
  }
}

/**
 * Appends a work object to the output. S3 can copy only whole parts of at least 5 MiB, so the object's start passes
 * through this function until the buffered part is full, and S3 copies the rest. A small object passes through whole.
 */
async function append(output: Upload, source: S3Object, size: number, invocation: Invocation): Promise<void> {
  invocation.deadline.throwIfPassed();
  // More than the smallest size, since S3 refuses to copy a range from an object of exactly that size.
  const canCopyRest = size - output.bytesToFillPart > PART_BYTES;
  const bytesToDownload = canCopyRest ? output.bytesToFillPart : size;

  if (bytesToDownload > 0) {
    using download = await Download.open(source, { start: 0, end: bytesToDownload });
    if (!download) throw new SlicesOutdated("a work object has expired, or an earlier join has deleted it");
    await invocation.copy(download, output);
  }
  if (canCopyRest) await appendByCopy(output, source, { start: bytesToDownload, end: size });
}

function appendByCopy(output: Upload, { client, location }: S3Object, range: ByteRange): Promise<void> {
  const from = { CopySource: `${location.Bucket}/${location.Key}`, CopySourceRange: rangeHeader(range) };
  return output.addPart(async (part, abortSignal) => {
    const { CopyPartResult } = await client.send(new UploadPartCopyCommand({ ...part, ...from }), { abortSignal });
    return CopyPartResult?.ETag;
  });
}
