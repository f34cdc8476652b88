import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import type { PartBuffer } from "./part-buffer.ts";
import { isNamed, type S3Object } from "./s3.ts";

export interface UploadOptions {
  readonly headers: { readonly ContentType: string; readonly Metadata: Record<string, string> };
  /** Lent for the life of the upload. */
  readonly buffer: PartBuffer;
  /** Stops the sending of parts. */
  readonly signal: AbortSignal;
}

/**
 * An object of any size that appears whole at `commit`, or not at all. It goes through one reused
 * buffer, where lib-storage would allocate each part anew, twice.
 */
export class Upload {
  private readonly object: S3Object;
  private readonly options: UploadOptions;
  private readonly parts: CompletedPart[] = [];
  private uploadId?: string;

  constructor(object: S3Object, options: UploadOptions) {
    this.object = object;
    this.options = options;
    options.buffer.clear();
  }

  async write(bytes: Uint8Array): Promise<void> {
    const { buffer, signal } = this.options;
    for (let rest = buffer.append(bytes); rest.length > 0; rest = buffer.append(rest)) await this.sendPart(signal);
  }

  async commit(): Promise<void> {
    const { client, at } = this.object;
    if (this.uploadId === undefined) {
      await client.send(this.options.buffer.asBodyOf(new PutObjectCommand({ ...at, ...this.options.headers })));
      return;
    }
    await this.sendPart();
    await client.send(
      new CompleteMultipartUploadCommand({ ...at, UploadId: this.uploadId, MultipartUpload: { Parts: this.parts } }),
    );
    this.uploadId = undefined;
  }

  /** Removes the parts of an upload that was not committed. */
  async discard(): Promise<void> {
    const { client, at } = this.object;
    const UploadId = this.uploadId;
    if (UploadId === undefined) return;
    this.uploadId = undefined;
    await client.send(new AbortMultipartUploadCommand({ ...at, UploadId })).catch((error: unknown) => {
      if (!isNamed(error, "NoSuchUpload")) throw error;
    });
  }

  private async sendPart(abortSignal?: AbortSignal): Promise<void> {
    const { client, at } = this.object;
    const { headers, buffer } = this.options;
    // Never aborted: an upload whose id did not arrive could not be discarded.
    this.uploadId ??= (await client.send(new CreateMultipartUploadCommand({ ...at, ...headers }))).UploadId;
    const PartNumber = this.parts.length + 1;
    const part = new UploadPartCommand({ ...at, UploadId: this.uploadId, PartNumber });
    const { ETag } = await client.send(buffer.asBodyOf(part), { abortSignal });
    buffer.clear();
    this.parts.push({ PartNumber, ETag });
  }
}
