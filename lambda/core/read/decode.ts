import { InputError } from "../model/input-error.ts";
import { type FileLimit, MAX_FILE_BYTES, MAX_STREAM_BYTES } from "../model/limits.ts";
import { gunzip } from "./gunzip.ts";
import { encodingOf, HEAD_BYTES, isGzip } from "./sniff.ts";
import { Utf16Decoder } from "./utf16.ts";

/** A file in chunks. A chunk need only stay valid until the next is asked for. */
export type ByteSource = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
type Chunks = AsyncGenerator<Uint8Array>;

export interface DecodeOptions {
  /** The size of the source, if known, so that a file that is too large is refused unread. */
  readonly size?: number;
  readonly fileLimit?: FileLimit;
  /** Sees each chunk after decompression. Throwing stops the work. */
  readonly onChunk?: (chunk: Uint8Array, isInflated: boolean) => void;
}

const PLAIN_LIMIT: FileLimit = { bytes: MAX_FILE_BYTES, advice: "split the file between cases" };
const GZIP_LIMIT: FileLimit = { bytes: MAX_STREAM_BYTES, advice: "decompress it, since a plain file may hold 16 GiB" };

/** Gives a file as UTF-8 with no byte-order mark, and whether it was gzip. A clean file's chunks pass uncopied. */
export async function decode(source: ByteSource, options: DecodeOptions): Promise<[Chunks, isGzip: boolean]> {
  const { head, chunks } = await peek(source);
  if (!isGzip(head)) return [toUtf8(limited(chunks, options)), false];
  const fileLimit = options.fileLimit ?? GZIP_LIMIT;
  return [toUtf8(limited(gunzip(chunks), { ...options, size: 0, fileLimit }, true)), true];
}

export async function* limited(chunks: ByteSource, options: DecodeOptions, isInflated = false): Chunks {
  const { size = 0, fileLimit: { bytes, advice } = PLAIN_LIMIT, onChunk } = options;
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    if (Math.max(total, size) > bytes) {
      throw new InputError("FILE_TOO_LARGE", `expected at most ${bytes / 2 ** 30} GiB of text, found more: ${advice}`);
    }
    onChunk?.(chunk, isInflated);
    yield chunk;
  }
}

async function* toUtf8(source: ByteSource): Chunks {
  const { head, chunks } = await peek(source);
  try {
    const { name, markBytes } = encodingOf(head);
    const utf16 = name === "utf-8" ? undefined : new Utf16Decoder(name === "utf-16le");
    let skip = markBytes;
    for await (const chunk of chunks) {
      yield utf16 ? utf16.push(chunk.subarray(skip)) : chunk.subarray(skip);
      skip = 0;
    }
    if (utf16) yield utf16.end();
  } finally {
    await chunks.return?.();
  }
}

/** Gives the start of a source, and the whole of it with that start inside the first chunk. */
export async function peek(
  source: ByteSource,
): Promise<{ head: Uint8Array; chunks: AsyncIterableIterator<Uint8Array> }> {
  const rest = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  let start: Uint8Array = new Uint8Array(0);
  let next = await rest.next();
  while (!next.done) {
    start = start.length === 0 && next.value.length >= HEAD_BYTES ? next.value : Buffer.concat([start, next.value]);
    if (start.length >= HEAD_BYTES) break;
    next = await rest.next();
  }

  let replayed = false;
  const chunks: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => chunks,
    next: async () => {
      if (replayed) return next.done ? next : rest.next();
      replayed = true;
      return { value: start };
    },
    return: async () => (await rest.return?.()) ?? { done: true, value: undefined },
  };
  return { head: start.subarray(0, HEAD_BYTES), chunks };
}
