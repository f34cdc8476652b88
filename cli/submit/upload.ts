import { randomUUID } from "node:crypto";
import { CompleteMultipartUploadCommand, PutObjectCommand, type S3Client } from "@aws-sdk/client-s3";
import { isNamed } from "../../lambda/bucket/failure.ts";
import { describeLongKey, keyFits, type Stamp, stampOfInput, UPLOAD_ID } from "../../lambda/bucket/layout.ts";
import { head, type S3Object } from "../../lambda/bucket/objects.ts";
import { PartBuffer } from "../../lambda/bucket/part-buffer.ts";
import { Upload } from "../../lambda/bucket/upload.ts";
import type { Deployment } from "../remote/deployment.ts";
import type { LocalFile } from "./files.ts";
import { Source } from "./source.ts";

/** Uploads a file or a pipe, and resolves to the stamp that its result will carry. */
export async function upload(file: LocalFile, deployment: Deployment): Promise<Stamp> {
  const signal = deployment.session.stopped;
  signal.throwIfAborted();
  if (file.fault) throw new Error(file.fault);
  const objects = deployment.objectsOf(file.name);
  const tooLong = Object.values(objects).find(({ at }) => !keyFits(at.Key));
  if (tooLong) throw new Error(describeLongKey(tooLong.at.Key));

  // The ETag alone would not tell this upload from an earlier one of the same bytes.
  const uploadId = randomUUID();
  const Metadata = { [UPLOAD_ID]: uploadId };
  const source = new Source(file.path, signal);
  const target = checkedAtCommit(objects.input, () => source.requireSameBytes());
  await using input = new Upload(target, { headers: { Metadata }, buffer: new PartBuffer(), signal });
  for await (const chunk of source.chunks()) await input.write(chunk);
  const ETag = await input.commit().catch(async (error: unknown) => {
    // A completion that was sent twice, because the first answer was lost.
    const headers = isNamed(error, "NoSuchUpload") ? await head(objects.input) : undefined;
    if (headers?.Metadata?.[UPLOAD_ID] === uploadId) return headers.ETag;
    throw error;
  });
  // Saved during that last request: the bucket has one whole version, but not the one whose answer is wanted.
  source.requireSameVersion();
  return stampOfInput({ ETag, Metadata });
}

/** An object whose client awaits a check just before the one request that would make an upload appear. */
function checkedAtCommit({ client, at }: S3Object, check: () => Promise<void>): S3Object {
  const send = async (...args: Parameters<S3Client["send"]>): Promise<unknown> => {
    if (args[0] instanceof PutObjectCommand || args[0] instanceof CompleteMultipartUploadCommand) await check();
    return client.send(...args);
  };
  return { client: Object.assign(Object.create(client), { send }), at };
}
