import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { addAbortSignal, PassThrough } from "node:stream";
import { isNamed } from "../../lambda/bucket/failure.ts";
import { describeLongKey, keyFits, type Stamp, stampOfInput, UPLOAD_ID } from "../../lambda/bucket/layout.ts";
import { head } from "../../lambda/bucket/objects.ts";
import { PartBuffer } from "../../lambda/bucket/part-buffer.ts";
import { Upload } from "../../lambda/bucket/upload.ts";
import { hintAtEndOfInput, unreadable } from "../io.ts";
import type { Deployment } from "../remote/deployment.ts";
import type { LocalFile } from "./files.ts";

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
  await using input = new Upload(objects.input, { headers: { Metadata }, buffer: new PartBuffer(), signal });
  for await (const chunk of chunksOf(file.path, signal)) await input.write(chunk);
  try {
    return stampOfInput({ ETag: await input.commit(), Metadata });
  } catch (error) {
    // A completion that was sent twice, because the first answer was lost.
    const stamp = isNamed(error, "NoSuchUpload") ? stampOfInput((await head(objects.input)) ?? {}) : undefined;
    if (stamp?.uploadId === uploadId) return stamp;
    throw error;
  }
}

async function* chunksOf(path: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  if (path === "-") hintAtEndOfInput();
  const source = path === "-" ? process.stdin : createReadStream(path);
  // A file's own stream cannot be stopped while it waits for a pipe.
  const chunks = addAbortSignal(signal, new PassThrough());
  source.on("error", (error: unknown) => chunks.destroy(unreadable(path, error))).pipe(chunks);
  try {
    yield* chunks;
  } finally {
    source.destroy();
  }
}
