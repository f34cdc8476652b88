import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import { isNamed } from "./failure.ts";
import { describeLongKey, keyFits, resultMetadata, type Stamp } from "./layout.ts";
import type { S3Object } from "./objects.ts";
import type { PartBuffer } from "./part-buffer.ts";

export interface UploadOptions {
  /** The upload whose routes these are. */
  readonly stamp: Stamp;
  /** Lent for the life of the upload. */
  readonly buffer: PartBuffer;
  /** Stops the sending of parts. */
  readonly signal: AbortSignal;
}

/**
 * Routes of any size that appear whole at `commit`, or not at all. They go through one reused
 * buffer, where lib-storage would allocate each part anew, twice.
 */
export class Upload {
  private readonly object: S3Object;
  private readonly options: UploadOptions;
  private readonly headers: { ContentType: string; Metadata: Record<string, string> };
  private readonly parts: CompletedPart[] = [];
  private uploadId?: string;

  constructor(object: S3Object, options: UploadOptions) {
    if (!keyFits(object.at.Key)) throw new Error(`cannot write the output: ${describeLongKey(object.at.Key)}`);
    this.object = object;
    this.options = options;
    this.headers = { ContentType: "text/plain", Metadata: resultMetadata(options.stamp) };
    options.buffer.clear();
  }

  async write(bytes: Uint8Array): Promise<void> {
    const { buffer, signal } = this.options;
    for (let rest = buffer.append(bytes); rest.length > 0; rest = buffer.append(rest)) await this.sendPart(signal);
  }

  async commit(): Promise<void> {
    const { client, at } = this.object;
    if (this.uploadId === undefined) {
      await client.send(this.options.buffer.asBodyOf(new PutObjectCommand({ ...at, ...this.headers })));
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
    const { buffer } = this.options;
    // Never aborted: an upload whose id did not arrive could not be discarded.
    this.uploadId ??= (await client.send(new CreateMultipartUploadCommand({ ...at, ...this.headers }))).UploadId;
    const PartNumber = this.parts.length + 1;
    const part = new UploadPartCommand({ ...at, UploadId: this.uploadId, PartNumber });
    const { ETag } = await client.send(buffer.asBodyOf(part), { abortSignal });
    buffer.clear();
    this.parts.push({ PartNumber, ETag });
  }
}
