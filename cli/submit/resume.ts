import { Download } from "../../lambda/bucket/download.ts";
import { type Stamp, sameStamp, stampOfInput } from "../../lambda/bucket/layout.ts";
import { head, type S3Object } from "../../lambda/bucket/objects.ts";
import type { Deployment } from "../remote/deployment.ts";
import type { Session } from "../remote/session.ts";
import { type Standing, standingOf } from "../remote/standing.ts";
import type { LocalFile } from "./files.ts";
import { digestOf, Source } from "./source.ts";

/** These depend on the deployment's time, memory and fan-out too, which may have been raised since. */
const MAY_PASS_NOW = ["OUT_OF_TIME", "CASE_TOO_LARGE", "FILE_TOO_LARGE"];

/** The earlier upload of a file's very bytes, if its result stands. Where there is any doubt, there is none. */
export async function earlierUpload(
  file: LocalFile,
  deployment: Deployment,
): Promise<{ stamp: Stamp; standing: Standing } | undefined> {
  const { session } = deployment;
  if (file.fault || file.path === "-" || session.stopped.aborted) return undefined;
  const source = new Source(file.path, session.stopped);
  if (source.size === undefined) return undefined;
  const objects = deployment.objectsOf(file.name);
  try {
    const headers = await head(objects.input);
    if (headers?.ContentLength !== source.size) return undefined;
    const stamp = stampOfInput(headers);
    const standing = await standingOf(objects, stamp, session);
    const stands = standing.state === "solved" ? await canBeRead(objects.output, session) : isFinalRefusal(standing);
    return stands && (await hasSameBytes(objects.input, stamp, source, session)) ? { stamp, standing } : undefined;
  } catch {
    return undefined;
  }
}

/** An archived object has headers, but no body to give. */
async function canBeRead(object: S3Object, { stopped }: Session): Promise<boolean> {
  using download = await Download.open(object, { start: 0, end: 1 });
  // Read to its end, so that its connection serves again.
  for await (const _ of download?.chunks(stopped) ?? []);
  return download !== undefined;
}

function isFinalRefusal(standing: Standing): boolean {
  return standing.state === "refused" && standing.code !== undefined && !MAY_PASS_NOW.includes(standing.code);
}

/** Reads the input back: an ETag need not be a hash of the bytes, and metadata can be copied onto others. */
async function hasSameBytes(input: S3Object, stamp: Stamp, source: Source, session: Session): Promise<boolean> {
  using download = await Download.open(input);
  if (!download || !sameStamp(stampOfInput(download.headers), stamp)) return false;
  const theirs = await digestOf(download.chunks(session.stopped, session.patienceMs));
  return theirs === (await source.digest());
}
