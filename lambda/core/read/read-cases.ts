import { InputError } from "../model/input-error.ts";
import type { CaseSink } from "../model/island.ts";
import { type ByteSource, type DecodeOptions, decode, limited } from "./decode.ts";
import { type Inspector, Parser } from "./parser.ts";
import { type Slice, SliceReader } from "./slice-reader.ts";

/** How far past a bad line to look for gzip's checksum: a file of the statement's size, but not a bomb. */
const LOOK_AHEAD_BYTES = 2 ** 25;

export interface ReadOptions extends DecodeOptions {
  readonly inspector?: Inspector;
  /** For a source that is not the whole file. */
  readonly slice?: Slice;
}

/** Reads a file's cases into the sink, yielding the number of each while it is there. */
export function readCases(source: ByteSource, sink: CaseSink, options: ReadOptions = {}): AsyncGenerator<number> {
  return mapCases(source, sink, options, (caseNumber) => caseNumber);
}

/**
 * Calls `onCase` for each case, and yields what it returns, if anything: a turn of an async loop costs
 * more than a tiny case does. The source is closed on every way out.
 */
export async function* mapCases<T>(
  source: ByteSource,
  sink: CaseSink,
  options: ReadOptions,
  onCase: (caseNumber: number) => T | undefined,
): AsyncGenerator<T> {
  const slice = options.slice && new SliceReader(sink, options.slice);
  const parser = slice ?? new Parser(sink, options.inspector);
  const [chunks, isGzip] = slice ? [slice.select(limited(source, options)), false] : await decode(source, options);
  try {
    for (let atEnd = false; !atEnd; ) {
      const next = await chunks.next();
      atEnd = next.done === true;
      for (const caseNumber of atEnd ? parser.end() : parser.push(next.value)) {
        const result = onCase(caseNumber);
        if (result !== undefined) yield result;
      }
    }
  } catch (error) {
    if (isGzip && error instanceof InputError) await throwIfDamaged(chunks);
    throw error;
  } finally {
    await chunks.return(undefined);
  }
}

/** Damaged gzip gives wrong text before it fails its checksum, and then the damage is the cause to report. */
async function throwIfDamaged(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  let read = 0;
  for await (const chunk of chunks) {
    read += chunk.length;
    if (read > LOOK_AHEAD_BYTES) return;
  }
}
