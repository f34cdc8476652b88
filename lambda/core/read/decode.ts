import { InputError } from "../model/input-error.ts";
import { type FileLimit, MAX_FILE_BYTES, MAX_STREAM_BYTES } from "../model/limits.ts";
import { gunzip } from "./gunzip.ts";
import { type ByteSource, peek } from "./peek.ts";
import { encodingOf, isGzip } from "./sniff.ts";
import { utf16ToUtf8 } from "./utf16.ts";

type Chunks = AsyncGenerator<Uint8Array>;

export interface DecodeOptions {
  /** The size of the source in bytes, if known, so that a file that is too large is refused unread. */
  readonly size?: number;
  readonly fileLimit?: FileLimit;
  /** Sees each chunk after decompression. Throwing stops the work. */
  readonly onChunk?: (chunk: Uint8Array, isGzip: boolean) => void;
}

export interface Decoded {
  /** The file as UTF-8, with no byte-order mark. */
  readonly chunks: Chunks;
  readonly isGzip: boolean;
}

const PLAIN_LIMIT: FileLimit = { bytes: MAX_FILE_BYTES, advice: "split the file between cases" };
const GZIP_LIMIT: FileLimit = { bytes: MAX_STREAM_BYTES, advice: "decompress it, since a plain file may hold 16 GiB" };

/** Undoes gzip and UTF-16. The chunks of a plain UTF-8 file pass through uncopied. */
export async function decode(source: ByteSource, options: DecodeOptions): Promise<Decoded> {
  const { head, chunks } = await peek(source);
  if (!isGzip(head)) return { chunks: toUtf8(withinLimit(chunks, options)), isGzip: false };

  // The limit is on the text, so the compressed size is left out.
  const { fileLimit = GZIP_LIMIT, onChunk } = options;
  return { chunks: toUtf8(withinLimit(gunzip(chunks), { fileLimit, onChunk, isGzip: true })), isGzip: true };
}

/** Passes chunks on, showing each to `onChunk`, and throws once the text is known to be over the limit. */
export async function* withinLimit(chunks: ByteSource, options: DecodeOptions & { isGzip?: boolean }): Chunks {
  const { size = 0, fileLimit = PLAIN_LIMIT, onChunk, isGzip = false } = options;
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    if (Math.max(total, size) > fileLimit.bytes) throw fileTooLarge(fileLimit);
    onChunk?.(chunk, isGzip);
    yield chunk;
  }
}

export function fileTooLarge({ bytes, advice }: FileLimit): InputError {
  return new InputError("FILE_TOO_LARGE", `expected at most ${bytes / 2 ** 30} GiB of text, found more: ${advice}`);
}

async function* toUtf8(source: ByteSource): Chunks {
  const { head, chunks } = await peek(source);
  try {
    const { name, bomBytes } = encodingOf(head);
    if (name !== "utf-8") return yield* utf16ToUtf8(chunks, name);
    let bytesToSkip = bomBytes;
    for await (const chunk of chunks) {
      yield chunk.subarray(bytesToSkip);
      bytesToSkip = 0;
    }
  } finally {
    await chunks.return?.();
  }
}
