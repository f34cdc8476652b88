import {
  DeleteObjectCommand,
  HeadObjectCommand,
  type HeadObjectCommandOutput,
  S3Client,
  type S3ClientConfig,
  type S3ServiceException,
} from "@aws-sdk/client-s3";
import { type Keys, keyFits, type Stamp, sameStamp, stampOfResult } from "./layout.ts";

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

/** A client that never waits for ever. The region, credentials and endpoint come from the SDK's usual places. */
export function createClient(config: S3ClientConfig = {}): S3Client {
  return new S3Client({
    maxAttempts: 4,
    // The SDK may start the socket's timer 3 s late, so a stall is noticed within 11 s.
    requestHandler: { connectionTimeout: 5_000, socketTimeout: 8_000 },
    // TLS guards downloads, and the signed SHA-256 of the body guards uploads. The SDK would work out
    // CRC64NVME, the AWS CLI's checksum, in JavaScript, and cannot check a resumed download at all.
    responseChecksumValidation: "WHEN_REQUIRED",
    requestChecksumCalculation: "WHEN_REQUIRED",
    // "Expect: 100-continue" would open a new TLS connection for every part.
    expectContinueHeader: false,
    ...config,
  });
}

export function statusOf(error: unknown): number | undefined {
  return (error as Partial<S3ServiceException> | undefined)?.$metadata?.httpStatusCode;
}

export function isNamed(error: unknown, ...names: string[]): boolean {
  return error instanceof Error && names.includes(error.name);
}

/** Resolves to undefined where the request finds no such key. */
export async function unlessMissing<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (isNamed(error, "NoSuchKey", "NotFound")) return undefined;
    throw error;
  }
}

export function head({ client, at }: S3Object): Promise<HeadObjectCommandOutput | undefined> {
  return unlessMissing(client.send(new HeadObjectCommand(at)));
}

/** Whether a result exists and belongs to the given upload. */
export async function holds(result: S3Object, stamp: Stamp): Promise<boolean> {
  const headers = await head(result);
  return headers !== undefined && sameStamp(stampOfResult(headers), stamp);
}

/** Deletes an object if there is one. There is none under a key that is too long, and S3 would refuse to look. */
export async function remove({ client, at }: S3Object): Promise<void> {
  if (keyFits(at.Key)) await client.send(new DeleteObjectCommand(at));
}
