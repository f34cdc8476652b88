import { setTimeout as sleep } from "node:timers/promises";
import {
  DeleteObjectCommand,
  HeadObjectCommand,
  type HeadObjectCommandOutput,
  type S3Client,
} from "@aws-sdk/client-s3";
import { ignoreErrors, ignoreNotFound, isErrorNamed, statusOf } from "./errors.ts";
import { isResult, type Keys, keyFits, type Stamp, sameStamp, stampOfInput, stampOfResult } from "./layout.ts";

/** S3 rounds an object's time down to the second. */
export const TIME_RESOLUTION_MS = 1_000;

const HTTP_CONFLICT = 409;
const MAX_CONFLICT_RETRIES = 5;
const BACKOFF_BASE_MS = 50;

/** One object, and the client that reaches it. */
export interface S3Object {
  readonly client: S3Client;
  readonly location: { readonly Bucket: string; readonly Key: string };
}

/** The input of one file, and its two possible results. */
export type FileObjects = Readonly<Record<keyof Keys, S3Object>>;

export function objectsOf(client: S3Client, bucket: string, keys: Keys): FileObjects {
  const objectAt = (Key: string): S3Object => ({ client, location: { Bucket: bucket, Key } });
  return { input: objectAt(keys.input), output: objectAt(keys.output), report: objectAt(keys.report) };
}

/** Resolves to undefined if there is no such object. */
export async function headObject({ client, location }: S3Object): Promise<HeadObjectCommandOutput | undefined> {
  // S3 would answer a key that is too long with an error, and not with a 404.
  if (!keyFits(location.Key)) return undefined;
  return ignoreNotFound(client.send(new HeadObjectCommand(location)));
}

/** Whether the upload with this stamp is still what the input's key holds. */
export async function isLatestUpload(input: S3Object, stamp: Stamp): Promise<boolean> {
  const headers = await headObject(input);
  return headers !== undefined && sameStamp(stampOfInput(headers), stamp);
}

/** Whether an output or a report exists, and was made from the upload with this stamp. */
export async function isResultOf(result: S3Object, stamp: Stamp): Promise<boolean> {
  const headers = await headObject(result);
  return headers !== undefined && sameStamp(stampOfResult(headers), stamp);
}

/** What S3 checks as it writes an object. With `IfNoneMatch`, the key must be free. */
export interface WriteCondition {
  readonly IfNoneMatch?: "*";
}

/**
 * Calls `write` only if the key is free or holds a result, which is ours to replace. "sent" does not mean that the write
 * took effect: another may have come first, so the caller must look at what is there.
 */
export async function writeIfFreeOrOurs(
  object: S3Object,
  write: (condition: WriteCondition) => Promise<unknown>,
): Promise<"sent" | "not-ours"> {
  const headers = await headObject(object);
  if (headers && !isResult(headers)) return "not-ours";
  // By name, since a failed condition can come inside a 200, and not every 409 is about a condition.
  await ignoreErrors(["PreconditionFailed", "ConditionalRequestConflict"], write(headers ? {} : { IfNoneMatch: "*" }));
  return "sent";
}

/**
 * Deletes an object only if it has a result's metadata, and so is ours. For a missing object it sends no delete, which
 * would leave a delete marker in a versioned bucket.
 */
export async function deleteIfOurs(
  object: S3Object,
  { unlessResultOf }: { unlessResultOf?: Stamp } = {},
): Promise<void> {
  for (let retries = 0; ; retries++) {
    const headers = await headObject(object);
    if (!headers || !isResult(headers)) return;
    if (unlessResultOf && sameStamp(stampOfResult(headers), unlessResultOf)) return;
    try {
      await object.client.send(new DeleteObjectCommand({ ...object.location, IfMatch: headers.ETag }));
      return;
    } catch (error) {
      // The object that we saw has been replaced or deleted since.
      if (isErrorNamed(error, "PreconditionFailed", "NoSuchKey")) return;
      if (statusOf(error) !== HTTP_CONFLICT || retries === MAX_CONFLICT_RETRIES) throw error;
      // Another write to this key is under way. It may yet fail and leave our object, so check again.
      await sleep(BACKOFF_BASE_MS * 2 ** retries);
    }
  }
}
