import { addAbortSignal, type Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { GetObjectCommand, type GetObjectCommandOutput } from "@aws-sdk/client-s3";
import { isNamed, statusOf } from "./failure.ts";
import { type S3Object, unlessMissing } from "./objects.ts";

/** How many times in a row a download may break without gaining a byte. */
const MAX_FRUITLESS_BREAKS = 4;

/** The object was replaced or deleted while it was being read. */
export class ObjectChanged extends Error {
  override readonly name = "ObjectChanged";
}

/** One version of an object, read to its last byte: the SDK never retries a body that fails midway. */
export class Download {
  /** The first response, for its headers. */
  readonly headers: GetObjectCommandOutput;
  private readonly object: S3Object;
  private body: Readable;

  private constructor(object: S3Object, response: GetObjectCommandOutput) {
    this.object = object;
    this.headers = response;
    this.body = response.Body as Readable;
  }

  /** Resolves to undefined if there is no such object. The caller must `close` what it gets. */
  static async open(object: S3Object): Promise<Download | undefined> {
    const response = await unlessMissing(object.client.send(new GetObjectCommand(object.at)));
    return response && new Download(object, response);
  }

  async *chunks(signal: AbortSignal): AsyncGenerator<Uint8Array> {
    const size = this.headers.ContentLength;
    let received = 0;
    let fruitlessBreaks = 0;
    for (;;) {
      let cause: unknown;
      try {
        for await (const chunk of addAbortSignal(signal, this.body)) {
          received += chunk.length;
          fruitlessBreaks = 0;
          yield chunk;
        }
        if (size === undefined) return;
      } catch (error) {
        cause = error;
      }
      if (received === size) return;
      if (++fruitlessBreaks > MAX_FRUITLESS_BREAKS) {
        throw new Error(`the download keeps breaking at byte ${received} of ${size}`, { cause });
      }
      await sleep(25 * 2 ** fruitlessBreaks, undefined, { signal });
      await this.resume(received, signal);
    }
  }

  /** An unread body would keep its socket. */
  close(): void {
    this.body.destroy();
  }

  private async resume(start: number, abortSignal: AbortSignal): Promise<void> {
    const { client, at } = this.object;
    const request = new GetObjectCommand({ ...at, Range: `bytes=${start}-`, IfMatch: this.headers.ETag });
    const response = await client.send(request, { abortSignal }).catch((error: unknown) => {
      throw statusOf(error) === 412 || isNamed(error, "NoSuchKey")
        ? new ObjectChanged("the object changed during its download")
        : error;
    });
    this.body = response.Body as Readable;
    if (!response.ContentRange?.startsWith(`bytes ${start}-`)) {
      throw new Error(`asked for the bytes from ${start} on, and got ${response.ContentRange ?? "the whole object"}`);
    }
  }
}
