// Times the library on bytes in memory. Bundled and run as a LocalFunction, so that it has a process to itself.
import { readFileSync, writeFileSync } from "node:fs";
import { solveStream } from "../lambda/core/index.ts";

const CHUNK_BYTES = 2 ** 16;

/** Resolves to the milliseconds from the first byte in to the last byte out. */
export async function handler({ input, output }: { input: string; output: string }): Promise<number> {
  const bytes = readFileSync(input);
  const chunks = Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, index) =>
    bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
  );
  const pieces: Uint8Array[] = [];
  const started = performance.now();
  for await (const piece of solveStream(chunks)) pieces.push(piece);
  const elapsed = performance.now() - started;
  writeFileSync(output, Buffer.concat(pieces));
  return elapsed;
}
