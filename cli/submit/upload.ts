import { randomUUID } from "node:crypto";
import { isErrorNamed } from "../../lambda/bucket/errors.ts";
import { describeLongKey, keyFits, type Stamp, stampOfInput, UPLOAD_ID } from "../../lambda/bucket/layout.ts";
import { headObject } from "../../lambda/bucket/objects.ts";
import { PartBuffer } from "../../lambda/bucket/part-buffer.ts";
import { Upload } from "../../lambda/bucket/upload.ts";
import type { Deployment } from "../remote/deployment.ts";
import type { LocalFile } from "./files.ts";
import { UploadSource } from "./source.ts";

/** Uploads a file or a pipe, and resolves to the stamp that its result will carry. */
export async function upload(file: LocalFile, deployment: Deployment): Promise<Stamp> {
  const signal = deployment.session.stopped;
  signal.throwIfAborted();
  if (file.problem) throw new Error(file.problem);
  const objects = deployment.objectsOf(file.name);
  for (const { location } of Object.values(objects)) {
    if (!keyFits(location.Key)) throw new Error(describeLongKey(location.Key));
  }

  // The ETag alone would not tell this upload from an earlier one of the same bytes.
  const uploadId = randomUUID();
  const Metadata = { [UPLOAD_ID]: uploadId };
  const source = new UploadSource(file.path, signal);
  await using input = new Upload(objects.input, { headers: { Metadata }, buffer: new PartBuffer(), signal });
  for await (const chunk of source.chunks()) await input.write(chunk);
  await input.sendLastPart();
  await source.requireUnchanged();

  let ETag: string | undefined;
  try {
    ETag = await input.commit();
  } catch (error) {
    // If the response to a completion is lost, its retry gets NoSuchUpload although the object is there.
    if (!isErrorNamed(error, "NoSuchUpload")) throw error;
    const headers = await headObject(objects.input);
    if (headers?.Metadata?.[UPLOAD_ID] !== uploadId) throw error;
    ETag = headers.ETag;
  }

  // If the file was saved during that last request, the bucket has a whole version of it, but not the current one.
  await source.requireUnchanged();
  return stampOfInput({ ETag, Metadata });
}
