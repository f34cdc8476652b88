import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import { describeLongKey, keyFits } from "./layout.ts";
import type { S3Object, WriteCondition } from "./objects.ts";
import { PART_BYTES, type PartBuffer } from "./part-buffer.ts";

export interface UploadOptions {
  readonly headers: { readonly ContentType?: string; readonly Metadata: Record<string, string> };
  /** The upload has it to itself until it is disposed of. */
  readonly buffer: PartBuffer;
  /** Aborts the sending of parts, but not the commit. */
  readonly signal: AbortSignal;
}

type PartLocation = S3Object["location"] & { readonly UploadId: string | undefined; readonly PartNumber: number };

/** Sends one part of a multipart upload, and resolves to the part's ETag. */
type SendPart = (part: PartLocation, abortSignal: AbortSignal) => Promise<string | undefined>;

/**
 * An object of any size that appears whole at `commit`, or not at all. It is one PutObject if it fits the buffer, and
 * a multipart upload if not. The buffer is reused, where lib-storage would allocate each part anew, twice.
 */
export class Upload implements AsyncDisposable {
  private readonly object: S3Object;
  private readonly options: UploadOptions;
  private readonly parts: CompletedPart[] = [];
  /** S3's id of the multipart upload, while one is open. */
  private multipartId?: string;
  private written = 0;

  constructor(object: S3Object, options: UploadOptions) {
    const { Key } = object.location;
    if (!keyFits(Key)) throw new Error(`cannot write the output: ${describeLongKey(Key)}`);
    this.object = object;
    this.options = options;
    options.buffer.clear();
  }

  /** How many bytes `write` has taken. */
  get bytesWritten(): number {
    return this.written;
  }

  /** How many bytes to `write` before `addPart`, so that the buffer's contents are not sent as too small a part. */
  get bytesToFillPart(): number {
    const { size } = this.options.buffer;
    return size === 0 ? 0 : PART_BYTES - size;
  }

  async write(bytes: Uint8Array): Promise<void> {
    const { buffer, signal } = this.options;
    this.written += bytes.length;
    let rest = buffer.append(bytes);
    while (rest.length > 0) {
      await this.sendBuffer(signal);
      rest = buffer.append(rest);
    }
  }

  /** Appends a part that does not pass through the buffer, such as a copy. It must be at least PART_BYTES long. */
  async addPart(send: SendPart): Promise<void> {
    const { signal } = this.options;
    await this.sendBuffer(signal);
    const part = await this.nextPart();
    this.parts.push({ PartNumber: part.PartNumber, ETag: await send(part, signal) });
  }

  /** Sends all that can be sent before the commit, which then takes a single request. */
  async sendLastPart(): Promise<void> {
    if (this.multipartId !== undefined) await this.sendBuffer();
  }

  /** Makes the object appear, and resolves to its ETag. */
  async commit(condition: WriteCondition = {}): Promise<string | undefined> {
    const { client, location } = this.object;
    const { buffer, headers } = this.options;
    if (this.multipartId === undefined) {
      const { ETag } = await client.send(
        buffer.attachTo(new PutObjectCommand({ ...location, ...headers, ...condition })),
      );
      return ETag;
    }

    await this.sendLastPart();
    const upload = { ...location, UploadId: this.multipartId, MultipartUpload: { Parts: this.parts } };
    const { ETag } = await client.send(new CompleteMultipartUploadCommand({ ...upload, ...condition }));
    this.multipartId = undefined;
    return ETag;
  }

  /** Aborts a multipart upload that was not committed, since S3 bills its parts. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.multipartId === undefined) return;
    const { client, location } = this.object;
    try {
      await client.send(new AbortMultipartUploadCommand({ ...location, UploadId: this.multipartId }));
    } catch {
      // Any error here would hide the one that ended the upload. The bucket's lifecycle rule removes the parts later.
    }
  }

  private async sendBuffer(abortSignal?: AbortSignal): Promise<void> {
    const { buffer } = this.options;
    if (buffer.size === 0) return;
    const part = await this.nextPart();
    const { ETag } = await this.object.client.send(buffer.attachTo(new UploadPartCommand(part)), { abortSignal });
    this.parts.push({ PartNumber: part.PartNumber, ETag });
    buffer.clear();
  }

  /** Where the next part goes. For the first part, this creates the multipart upload. */
  private async nextPart(): Promise<PartLocation> {
    const { client, location } = this.object;
    if (this.multipartId === undefined) {
      // With no abort signal: if the response with the id never arrived, the upload could not be aborted later.
      const created = await client.send(new CreateMultipartUploadCommand({ ...location, ...this.options.headers }));
      this.multipartId = created.UploadId;
    }
    return { ...location, UploadId: this.multipartId, PartNumber: this.parts.length + 1 };
  }
}
