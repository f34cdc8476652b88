import { InputError } from "../model/input-error.ts";

/**
 * Decompresses only as fast as the reader reads, so a bomb takes no memory. Unlike a piped stream, it
 * is done with each chunk before it asks for the next, so the source may reuse its buffer.
 */
export async function* gunzip(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  // Loaded only for gzip, and with no `require`, which a user's ESM bundle would lack.
  const inflater = process.getBuiltinModule("node:zlib").createGunzip();
  let wake = (): void => {};
  inflater.on("readable", () => wake()).on("error", () => wake());

  /** Yields the inflater's output until the step that `start` begins is done. */
  async function* outputOf(start: (done: () => void) => void): AsyncGenerator<Uint8Array> {
    let finished = false;
    start(() => {
      finished = true;
      wake();
    });
    for (;;) {
      if (inflater.errored) throw brokenGzip(inflater.errored.message);
      const output: Uint8Array | null = inflater.read();
      if (output) yield output;
      else if (finished) return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  }

  try {
    let fed = 0;
    for await (const chunk of source) {
      yield* outputOf((done) => inflater.write(chunk, done));
      fed += chunk.length;
      // zlib would silently ignore whatever follows a zero byte there.
      if (inflater.bytesWritten < fed) throw brokenGzip("more bytes after its end");
    }
    yield* outputOf((done) => inflater.end().once("close", done));
  } finally {
    inflater.destroy();
  }
}

function brokenGzip(detail: string): InputError {
  return new InputError("BROKEN_GZIP", `expected whole gzip data, found it damaged (${detail})`);
}
