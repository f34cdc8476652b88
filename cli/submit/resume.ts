import { Download } from "../../lambda/bucket/download.ts";
import { type Stamp, sameStamp, stampOfInput } from "../../lambda/bucket/layout.ts";
import { headObject, type S3Object } from "../../lambda/bucket/objects.ts";
import type { Refusal } from "../../lambda/bucket/report.ts";
import type { Deployment } from "../remote/deployment.ts";
import type { Session } from "../remote/session.ts";
import { type FinalStatus, getUploadStatus, isFinal } from "../remote/upload-status.ts";
import type { LocalFile } from "./files.ts";
import { sha256Of, UploadSource } from "./source.ts";

/** These refusals also depend on the stack's settings, or on another object in the bucket, which may have changed. */
const CODES_WORTH_ANOTHER_TRY: Refusal["code"][] = ["OUT_OF_TIME", "CASE_TOO_LARGE", "FILE_TOO_LARGE", "OUTPUT_EXISTS"];

/** The bucket's copy of a file, if that is identical and has a current result. In any doubt, there is none. */
export async function findReusableUpload(
  file: LocalFile,
  deployment: Deployment,
): Promise<{ stamp: Stamp; status: FinalStatus } | undefined> {
  const { session } = deployment;
  if (file.problem || file.path === "-" || session.stopped.aborted) return undefined;
  const source = new UploadSource(file.path, session.stopped);
  // Comparing a pipe would use up its bytes.
  if (!source.isRegularFile) return undefined;

  const objects = deployment.objectsOf(file.name);
  try {
    const headers = await headObject(objects.input);
    if (!headers || headers.ContentLength !== source.size) return undefined;
    const stamp = stampOfInput(headers);
    const status = await getUploadStatus(objects, stamp, session);
    if (!isFinal(status)) return undefined;
    if (!(await isResultUsable(status, objects.output, session))) return undefined;
    if (!(await hasSameBytes(objects.input, stamp, source, session))) return undefined;
    return { stamp, status };
  } catch {
    // An object is denied or archived, or the local file is unreadable. A new upload mends that, or says what is wrong.
    return undefined;
  }
}

async function isResultUsable(status: FinalStatus, output: S3Object, { stopped }: Session): Promise<boolean> {
  if (status.state === "refused") return status.code !== undefined && !CODES_WORTH_ANOTHER_TRY.includes(status.code);

  // An archived output has headers, so only a GET shows whether it can be read.
  using firstByte = await Download.open(output, { start: 0, end: 1 });
  if (!firstByte) return false;
  for await (const _ of firstByte.chunks(stopped)) {
    // Reading the body to its end lets the connection be reused.
  }
  return true;
}

/** Downloads the input to compare it: an ETag need not be a hash of the bytes, and metadata can be copied. */
async function hasSameBytes(input: S3Object, stamp: Stamp, source: UploadSource, session: Session): Promise<boolean> {
  using download = await Download.open(input);
  if (!download || !sameStamp(stampOfInput(download.headers), stamp)) return false;
  const remoteHash = await sha256Of(download.chunks(session.stopped, session.timeoutMs));
  return remoteHash === (await source.hashCurrentBytes());
}
