import { setTimeout as sleep } from "node:timers/promises";
import {
  DeleteObjectCommand,
  HeadObjectCommand,
  type HeadObjectCommandOutput,
  type S3Client,
} from "@aws-sdk/client-s3";
import { isNamed, statusOf, unless } from "./failure.ts";
import { type Keys, keyFits, type Stamp, sameStamp, stampOfInput, stampOfResult } from "./layout.ts";

const MAX_CONFLICTS = 5;

/** One object, and the client that reaches it. */
export interface S3Object {
  readonly client: S3Client;
  readonly at: { readonly Bucket: string; readonly Key: string };
}

export type FileObjects = Readonly<Record<keyof Keys, S3Object>>;

export function objectsOf(client: S3Client, bucket: string, keys: Keys): FileObjects {
  const at = (Key: string): S3Object => ({ client, at: { Bucket: bucket, Key } });
  return { input: at(keys.input), output: at(keys.output), report: at(keys.report) };
}

export function unlessMissing<T>(request: Promise<T>): Promise<T | undefined> {
  return unless(["NoSuchKey", "NotFound"], request);
}

/** There is no object under a key that is too long, and S3 would refuse to look. */
export async function head({ client, at }: S3Object): Promise<HeadObjectCommandOutput | undefined> {
  return keyFits(at.Key) ? unlessMissing(client.send(new HeadObjectCommand(at))) : undefined;
}

/** Whether an input exists and is the given upload. */
export async function isUpload(input: S3Object, stamp: Stamp): Promise<boolean> {
  const headers = await head(input);
  return headers !== undefined && sameStamp(stampOfInput(headers), stamp);
}

/** Whether a result exists and belongs to the given upload. */
export async function holds(result: S3Object, stamp: Stamp): Promise<boolean> {
  const headers = await head(result);
  return headers !== undefined && sameStamp(stampOfResult(headers), stamp);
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

/**
 * Deletes an object only if it has a stamp, and so is ours. Where there is none it sends no delete, which
 * would leave a marker in a versioned bucket.
 */
export async function removeIfOurs(object: S3Object, conflicts = 0): Promise<void> {
  const headers = await head(object);
  if (!headers || stampOfResult(headers).etag === "") return;
  try {
    await object.client.send(new DeleteObjectCommand({ ...object.at, IfMatch: headers.ETag }));
  } catch (error) {
    // What was seen has been replaced or deleted since.
    if (isNamed(error, "PreconditionFailed", "NoSuchKey")) return;
    if (statusOf(error) !== 409 || conflicts === MAX_CONFLICTS) throw error;
    // Another write is under way, and may yet fail: look again.
    await sleep(50 * 2 ** conflicts);
    await removeIfOurs(object, conflicts + 1);
  }
}
