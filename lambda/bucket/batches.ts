import { finished, type Readable } from "node:stream";

/**
 * Gives what a stream has delivered in one turn of the event loop, in a buffer that is reused. TLS delivers
 * 16 KiB at a time, and a turn of an async loop for each would cost more than decrypting it.
 */
export async function* batchesOf(stream: Readable, buffer: Uint8Array): AsyncGenerator<Uint8Array> {
  let size = 0;
  let ending: { error?: unknown } | undefined;
  let wake = (): void => {};

  finished(stream, (error) => {
    ending = { error };
    wake();
  });
  stream.on("data", (chunk: Uint8Array) => {
    if (size === 0) setImmediate(wake);
    const room = buffer.length - size;
    buffer.set(chunk.length > room ? chunk.subarray(0, room) : chunk, size);
    size += Math.min(room, chunk.length);
    if (chunk.length < room) return;
    stream.pause().unshift(chunk.subarray(room));
    wake();
  });

  while (!ending) {
    stream.resume();
    await new Promise<void>((resolve) => (wake = resolve));
    stream.pause();
    if (size > 0) yield buffer.subarray(0, size);
    size = 0;
  }
  if (ending.error) throw ending.error;
}
