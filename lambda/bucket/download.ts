import { addAbortSignal, type Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { GetObjectCommand, type GetObjectCommandOutput } from "@aws-sdk/client-s3";
import { peek } from "../core/read/decode.ts";
import { batchesOf } from "./batches.ts";
import { unless } from "./failure.ts";
import { stampOfInput } from "./layout.ts";
import { type S3Object, unlessMissing } from "./objects.ts";

const BATCH_BYTES = 2 ** 18;

/** How many times in a row a download may break without gaining a byte. */
const MAX_FRUITLESS_BREAKS = 4;

/** The object was replaced or deleted while it was being read. */
export class ObjectChanged extends Error {
  override readonly name = "ObjectChanged";
  override readonly message = "the object changed during its download";
}

/** The bytes from `start` up to `end`, or to the object's own end. With an ETag, only of that version. */
export interface Part {
  readonly start: number;
  readonly end?: number;
  readonly etag?: string;
}

/** One version of an object, read to its last byte: the SDK never retries a body that fails midway. */
export class Download implements Disposable {
  /** The first response, for its headers. */
  readonly headers: GetObjectCommandOutput;
  private readonly object: S3Object;
  private readonly part?: Part;
  private body: Readable;
  private peeked?: AsyncIterable<Uint8Array>;

  private constructor(object: S3Object, response: GetObjectCommandOutput, part?: Part) {
    this.object = object;
    this.part = part;
    this.headers = response;
    this.body = response.Body as Readable;
  }

  /** Resolves to undefined if there is no such object, or no such version. */
  static async open(object: S3Object, part?: Part): Promise<Download | undefined> {
    const response = await get(object, part);
    return response && new Download(object, response, part);
  }

  /** Each chunk is valid until the next is asked for. With patience, it outlasts more breaks than it would. */
  chunks(signal: AbortSignal, patienceMs = 0): AsyncIterable<Uint8Array> {
    return this.peeked ?? this.read(signal, patienceMs);
  }

  /** Enough of its start to tell its encoding. `chunks` still gives all of it. */
  async peek(signal: AbortSignal): Promise<Uint8Array> {
    const { head, chunks } = await peek(this.chunks(signal));
    this.peeked = chunks;
    return head;
  }

  /** An unread body would keep its socket. */
  [Symbol.dispose](): void {
    this.body.destroy();
  }

  private async *read(signal: AbortSignal, patienceMs: number): AsyncGenerator<Uint8Array> {
    const size = this.headers.ContentLength;
    const buffer = Buffer.allocUnsafeSlow(Math.min(BATCH_BYTES, size || BATCH_BYTES));
    let received = 0;
    let fruitlessBreaks = 0;
    let firstBreak = 0;
    for (;;) {
      let cause: unknown;
      try {
        for await (const chunk of batchesOf(addAbortSignal(signal, this.body), buffer)) {
          received += chunk.length;
          fruitlessBreaks = 0;
          yield chunk;
        }
        if (size === undefined) return;
      } catch (error) {
        cause = error;
      }
      if (received === size) return;
      if (fruitlessBreaks === 0) firstBreak = Date.now();
      if (++fruitlessBreaks > MAX_FRUITLESS_BREAKS && Date.now() - firstBreak >= patienceMs) {
        throw new Error(`the download keeps breaking at byte ${received} of ${size}`, { cause });
      }
      await sleep(Math.min(2_000, 25 * 2 ** fruitlessBreaks), undefined, { signal });
      await this.resume(received, signal);
    }
  }

  private async resume(received: number, signal: AbortSignal): Promise<void> {
    const rest = { ...this.part, start: (this.part?.start ?? 0) + received, etag: stampOfInput(this.headers).etag };
    const response = await get(this.object, rest, signal);
    if (!response) throw new ObjectChanged();
    this.body = response.Body as Readable;
  }
}

async function get(
  { client, at }: S3Object,
  part?: Part,
  abortSignal?: AbortSignal,
): Promise<GetObjectCommandOutput | undefined> {
  const Range = part && `bytes=${part.start}-${part.end === undefined ? "" : part.end - 1}`;
  const request = new GetObjectCommand({ ...at, Range, IfMatch: part?.etag ? `"${part.etag}"` : undefined });
  const response = await unless(["PreconditionFailed"], unlessMissing(client.send(request, { abortSignal })));
  if (!part || !response || response.ContentRange?.startsWith(`bytes ${part.start}-`)) return response;
  (response.Body as Readable).destroy();
  throw new Error(`asked for the bytes from ${part.start} on, and got ${response.ContentRange ?? "the whole object"}`);
}
