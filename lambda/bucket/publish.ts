import { hash } from "node:crypto";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { isNamed, unless } from "./failure.ts";
import { describeLongKey, keyFits, resultMetadata, type Stamp } from "./layout.ts";
import { type FileObjects, holds, isUpload, removeIfOurs } from "./objects.ts";
import type { Refusal, Report } from "./report.ts";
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

async function write(file: FileObjects, result: Result): Promise<Result> {
  const { stamp, output, refusal } = result;
  // Running out of time is no reason to replace what a duplicate event has solved.
  if (refusal?.code === "OUT_OF_TIME" && (await holds(file.output, stamp))) return { stamp, output };
  if (refusal) await writeReport(file, refusal, stamp);
  // A completion is sent twice if the first answer is lost. The confirmation will tell.
  else await unless(["NoSuchUpload"], output.commit());
  return result;
}

async function writeReport({ output, report }: FileObjects, refusal: Refusal, stamp: Stamp): Promise<void> {
  if (!keyFits(report.at.Key)) {
    await removeIfOurs(output);
    throw new Error(`cannot write the report: ${describeLongKey(report.at.Key)}. The report: ${refusal.message}`);
  }
  const { code, message, line } = refusal;
  const Body = `${JSON.stringify({ version: 1, code, message, line, case: refusal.case } satisfies Report, null, 2)}\n`;
  const content = { Body, ContentType: "application/json", ContentMD5: hash("md5", Body, "base64") };
  await report.client.send(new PutObjectCommand({ ...report.at, ...content, Metadata: resultMetadata(stamp) }));
}
