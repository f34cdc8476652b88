import { hash } from "node:crypto";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { ignoreErrors, isErrorNamed } from "./errors.ts";
import { describeLongKey, keyFits, resultMetadata, type Stamp } from "./layout.ts";
import {
  deleteIfOurs,
  type FileObjects,
  isLatestUpload,
  isResultOf,
  type S3Object,
  writeIfFreeOrOurs,
} from "./objects.ts";
import type { Refusal, Report } from "./report.ts";
import type { Upload } from "./upload.ts";

/** These are no fault of the file's, so a duplicate event may solve the same upload. Its output must then stay. */
const CODES_THAT_YIELD_TO_AN_OUTPUT: Refusal["code"][] = ["OUT_OF_TIME", "OUTPUT_EXISTS"];

/** What solving an upload gave: a refusal, or else an output that only lacks its commit. */
export interface Solution {
  readonly stamp: Stamp;
  readonly output: Upload;
  readonly refusal?: Refusal;
}

export type Publication =
  /** The input has exactly one result, which is current: a report if there is a refusal, or else an output. */
  | { readonly kind: "published"; readonly refusal?: Refusal }
  /** Someone else changed the input or its result meanwhile. The caller must solve the input's latest upload. */
  | { readonly kind: "superseded" };

/**
 * Writes a solution as an input's only result.
 *
 * Several invocations may publish for one key at once, in any order. Each checks the bucket after its own writes, so
 * the last to write has either seen the right result there, or starts over.
 */
export async function publish(file: FileObjects, solution: Solution): Promise<Publication> {
  const { stamp } = solution;

  // 1. The input must still be the upload that was solved.
  if (!(await isLatestUpload(file.input, stamp))) return { kind: "superseded" };

  // 2. Write one result, and delete the other.
  const refusal = await writeResult(file, solution);

  // 3. Confirm that the result is there, and that the input has not been replaced since.
  const written = refusal ? file.report : file.output;
  if (!(await isResultOf(written, stamp))) return { kind: "superseded" };
  if (!(await isLatestUpload(file.input, stamp))) return { kind: "superseded" };
  return { kind: "published", refusal };
}

/** Whether an error means that an object or a multipart upload went away midway, so that the job must start over. */
export function requiresRestart(error: unknown): boolean {
  return isErrorNamed(error, "ObjectChanged", "NoSuchKey", "NoSuchUpload");
}

/** Resolves to the refusal that it reported, or to undefined if the input's result is now an output. */
async function writeResult(file: FileObjects, solution: Solution): Promise<Refusal | undefined> {
  const refusal = solution.refusal ?? (await writeOutput(file.output, solution.output));
  if (refusal) {
    const result = await replaceOutputWithReport(file, refusal, solution.stamp);
    if (result === "reported") return refusal;
  }
  await deleteIfOurs(file.report);
  return undefined;
}

/** Resolves to a refusal if someone else's object has the output's key. */
async function writeOutput(object: S3Object, output: Upload): Promise<Refusal | undefined> {
  await output.sendLastPart();
  // If the response to a completion is lost, the SDK's retry gets NoSuchUpload. Step 3 finds out whether it worked.
  const write = await writeIfFreeOrOurs(object, (condition) =>
    ignoreErrors(["NoSuchUpload"], output.commit(condition)),
  );
  if (write === "sent") return undefined;
  const advice = 'move that object and run "hyperloop retry --refused", or deploy with another outputPrefix';
  return { code: "OUTPUT_EXISTS", message: `cannot write the output: ${describeNotOurs(object)}: ${advice}` };
}

/** After "solved-by-duplicate", the output stays, and the caller must delete any report. */
async function replaceOutputWithReport(
  file: FileObjects,
  refusal: Refusal,
  stamp: Stamp,
): Promise<"reported" | "solved-by-duplicate"> {
  const yieldsToOutput = CODES_THAT_YIELD_TO_AN_OUTPUT.includes(refusal.code);
  if (yieldsToOutput && (await isResultOf(file.output, stamp))) return "solved-by-duplicate";

  const problem = await writeReport(file.report, refusal, stamp);
  // Even with no report, an earlier upload's output must not pass for this one's.
  await deleteIfOurs(file.output, { unlessResultOf: yieldsToOutput ? stamp : undefined });
  if (problem) throw new Error(`cannot write the report: ${problem}. The report: ${refusal.message}`);

  // A duplicate that ended just before the report was written has not seen it, and so has not deleted it.
  if (yieldsToOutput && (await isResultOf(file.output, stamp))) return "solved-by-duplicate";
  return "reported";
}

/** Resolves to a problem if the report's key cannot be used. */
async function writeReport(object: S3Object, refusal: Refusal, stamp: Stamp): Promise<string | undefined> {
  const { client, location } = object;
  if (!keyFits(location.Key)) return describeLongKey(location.Key);

  const { code, message, line } = refusal;
  const report: Report = { version: 1, code, message, line, case: refusal.case };
  const body = `${JSON.stringify(report, null, 2)}\n`;
  const request = {
    ...location,
    Body: body,
    ContentType: "application/json",
    ContentMD5: hash("md5", body, "base64"),
    Metadata: resultMetadata(stamp),
  };
  const write = await writeIfFreeOrOurs(object, (condition) =>
    client.send(new PutObjectCommand({ ...request, ...condition })),
  );
  if (write === "sent") return undefined;
  return `${describeNotOurs(object)}: move that object, or deploy with another errorsPrefix`;
}

function describeNotOurs({ location }: S3Object): string {
  return `s3://${location.Bucket}/${location.Key} exists, and Hyperloop did not write it`;
}
