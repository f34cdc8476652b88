import { randomUUID } from "node:crypto";
import { isNamed } from "../../lambda/bucket/failure.ts";
import { describeLongKey, keyFits, type Stamp, stampOfInput, UPLOAD_ID } from "../../lambda/bucket/layout.ts";
import { head } from "../../lambda/bucket/objects.ts";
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
  await using input = new Upload(objects.input, { headers: { Metadata }, buffer: new PartBuffer(), signal });
  for await (const chunk of source.chunks()) await input.write(chunk);
  const committed = input.commit(() => source.requireSameBytes());
  const ETag = await committed.catch(async (error: unknown) => {
    // A completion that was sent twice, because the first answer was lost.
    const headers = isNamed(error, "NoSuchUpload") ? await head(objects.input) : undefined;
    if (headers?.Metadata?.[UPLOAD_ID] === uploadId) return headers.ETag;
    throw error;
  });
  // Saved during that last request: the bucket has one whole version, but not the one whose answer is wanted.
  await source.requireSameBytes();
  return stampOfInput({ ETag, Metadata });
}
