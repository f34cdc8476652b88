import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import { describeLongKey, keyFits } from "./layout.ts";
import type { S3Object } from "./objects.ts";
import { PART_BYTES, type PartBuffer } from "./part-buffer.ts";

type SendPart = (
  part: S3Object["at"] & { UploadId: string | undefined; PartNumber: number },
  abortSignal?: AbortSignal,
) => Promise<{ ETag?: string } | undefined>;

export interface UploadOptions {
  readonly headers: { readonly ContentType?: string; readonly Metadata: Record<string, string> };
  /** Lent for the life of the upload. */
  readonly buffer: PartBuffer;
  /** Stops the sending of parts. */
  readonly signal: AbortSignal;
}

/**
 * An object of any size that appears whole at `commit`, or not at all. It goes through one reused
 * buffer, where lib-storage would allocate each part anew, twice.
 */
export class Upload implements AsyncDisposable {
  /** How many bytes have been written to it. */
  size = 0;
  private readonly object: S3Object;
  private readonly options: UploadOptions;
  private readonly parts: CompletedPart[] = [];
  private uploadId?: string;

  constructor(object: S3Object, options: UploadOptions) {
    if (!keyFits(object.at.Key)) throw new Error(`cannot write the output: ${describeLongKey(object.at.Key)}`);
    this.object = object;
    this.options = options;
    options.buffer.size = 0;
  }

  async write(bytes: Uint8Array): Promise<void> {
    const { buffer, signal } = this.options;
    this.size += bytes.length;
    for (let rest = buffer.append(bytes); rest.length > 0; rest = buffer.append(rest)) await this.sendBuffer(signal);
  }

  /** What must be written before `addPart`, so that no part is too small. */
  get bytesToFillPart(): number {
    return (PART_BYTES - this.options.buffer.size) % PART_BYTES;
  }

  /** Adds a part of at least the smallest size, which `send` makes some other way. */
  async addPart(send: SendPart): Promise<void> {
    await this.sendBuffer(this.options.signal);
    await this.nextPart(send, this.options.signal);
  }

  /** Resolves to the object's ETag. `lastCheck` may throw just before the request that makes the object appear. */
  async commit(lastCheck?: () => Promise<void>): Promise<string | undefined> {
    const { client, at } = this.object;
    const { buffer, headers } = this.options;
    if (this.uploadId !== undefined) await this.sendBuffer();
    await lastCheck?.();
    if (this.uploadId === undefined) {
      return (await client.send(buffer.asBodyOf(new PutObjectCommand({ ...at, ...headers })))).ETag;
    }
    const { ETag } = await client.send(
      new CompleteMultipartUploadCommand({ ...at, UploadId: this.uploadId, MultipartUpload: { Parts: this.parts } }),
    );
    this.uploadId = undefined;
    return ETag;
  }

  /** Removes the parts of an upload that was not committed. */
  async [Symbol.asyncDispose](): Promise<void> {
    const { client, at } = this.object;
    if (this.uploadId === undefined) return;
    // An error here would hide the one that led here. The bucket's lifecycle rule is the backstop.
    await client.send(new AbortMultipartUploadCommand({ ...at, UploadId: this.uploadId })).catch(() => {});
  }

  private async sendBuffer(abortSignal?: AbortSignal): Promise<void> {
    const { client } = this.object;
    const { buffer } = this.options;
    if (buffer.size === 0) return;
    await this.nextPart((part) => client.send(buffer.asBodyOf(new UploadPartCommand(part)), { abortSignal }));
    buffer.size = 0;
  }

  private async nextPart(send: SendPart, abortSignal?: AbortSignal): Promise<void> {
    const { client, at } = this.object;
    // Never aborted: an upload whose id did not arrive could not be removed.
    this.uploadId ??= (
      await client.send(new CreateMultipartUploadCommand({ ...at, ...this.options.headers }))
    ).UploadId;
    const PartNumber = this.parts.length + 1;
    const sent = await send({ ...at, UploadId: this.uploadId, PartNumber }, abortSignal);
    this.parts.push({ PartNumber, ETag: sent?.ETag });
  }
}
