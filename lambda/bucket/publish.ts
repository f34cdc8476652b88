import { PutObjectCommand } from "@aws-sdk/client-s3";
import { contentMd5 } from "./checksum.ts";
import { isNamed } from "./failure.ts";
import {
  describeLongKey,
  keyFits,
  resultMetadata,
  type Stamp,
  sameStamp,
  stampOfInput,
  stampOfResult,
} from "./layout.ts";
import { type FileObjects, head, holds, isUpload, removeIfOurs } from "./objects.ts";
import { type Refusal, reportOf } from "./report.ts";
import type { Upload } from "./upload.ts";

/** What solving an upload gave: an output that only lacks its commit, unless there is a refusal. */
export interface Result {
  readonly stamp: Stamp;
  readonly output: Upload;
  readonly refusal?: Refusal;
}

/**
 * Leaves an input with exactly one result, and resolves to it. Where it resolves to undefined, the caller
 * must start over from whatever the input's key holds by then.
 *
 * Publishers for one key may overlap, in any order. Whichever writes last has seen that what it left is right.
 */
export async function publish(file: FileObjects, result: Result): Promise<Result | undefined> {
  const { stamp } = result;

  // 1. The input must still be the upload that was solved.
  if (!(await isUpload(file.input, stamp))) return undefined;

  // 2. Write one result, and delete the other.
  const written = await write(file, result);
  const [kept, other] = written.refusal ? [file.report, file.output] : [file.output, file.report];
  await removeIfOurs(other);

  // 3. Confirm that the result and the input both still stand.
  return (await holds(kept, stamp)) && (await isUpload(file.input, stamp)) ? written : undefined;
}

/** Whether an error, too, means that the caller must start over. */
export function callsForRestart(error: unknown): boolean {
  return isNamed(error, "ObjectChanged", "NoSuchKey", "NoSuchUpload");
}

/** Which result an input has, if it has exactly one, for its latest upload, that was written since a given time. */
export async function resultSince(file: FileObjects, time: number): Promise<"output" | "report" | undefined> {
  const [input, output, report] = [await head(file.input), await head(file.output), await head(file.report)];
  const [result, ...others] = [output, report].filter((headers) => headers && stampOfResult(headers).etag);
  if (!input || !result || others.length > 0 || !sameStamp(stampOfResult(result), stampOfInput(input)))
    return undefined;
  // S3 rounds its times down to the second.
  return Number(result.LastModified) + 1_000 <= time ? undefined : result === output ? "output" : "report";
}

async function write(file: FileObjects, result: Result): Promise<Result> {
  const { stamp, output, refusal } = result;
  // Running out of time is no reason to replace what a duplicate event has solved.
  if (refusal?.code === "OUT_OF_TIME" && (await holds(file.output, stamp))) return { stamp, output };
  await (refusal ? writeReport(file, refusal, stamp) : output.commit()).catch((error: unknown) => {
    // A completion that was sent twice, because the first answer was lost. The confirmation will tell.
    if (!isNamed(error, "NoSuchUpload")) throw error;
  });
  return result;
}

async function writeReport(
  { output, report: { client, at } }: FileObjects,
  refusal: Refusal,
  stamp: Stamp,
): Promise<void> {
  if (!keyFits(at.Key)) {
    await removeIfOurs(output);
    throw new Error(`cannot write the report: ${describeLongKey(at.Key)}. The report: ${refusal.message}`);
  }
  const Body = Buffer.from(`${JSON.stringify(reportOf(refusal), null, 2)}\n`);
  const headers = { ContentType: "application/json", ContentMD5: contentMd5([Body]), Metadata: resultMetadata(stamp) };
  await client.send(new PutObjectCommand({ ...at, ...headers, Body }));
}
