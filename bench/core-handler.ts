// Times the built library on bytes in memory. Bundled and run as a LocalFunction, so that it has a process to itself.
import { readFileSync, writeFileSync } from "node:fs";
import type * as Library from "../lambda/core/index.ts";

const CHUNK_BYTES = 2 ** 16;

const { solveStream }: typeof Library = require(`${process.env.LIBRARY}`);

/** Each input is read once and kept. Reading it just before a run would put a full garbage collection into that run. */
const chunksByPath = new Map<string, Uint8Array[]>();

function readChunks(path: string): Uint8Array[] {
  const bytes = readFileSync(path);
  return Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, index) =>
    bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
  );
}

async function solve(chunks: Uint8Array[]): Promise<Uint8Array[]> {
  const pieces: Uint8Array[] = [];
  for await (const piece of solveStream(chunks)) pieces.push(piece);
  return pieces;
}

interface CoreEvent {
  readonly input: string;
  readonly output: string;
  /** How many times to solve the input at once. */
  readonly streams: number;
}

/** Resolves to the milliseconds from the first byte in to the last byte out. An input's first run is not warm. */
export async function handler({ input, output, streams }: CoreEvent): Promise<number> {
  const chunks = chunksByPath.get(input) ?? readChunks(input);
  chunksByPath.set(input, chunks);
  const started = performance.now();
  const [pieces] = await Promise.all(Array.from({ length: streams }, () => solve(chunks)));
  const elapsed = performance.now() - started;
  writeFileSync(output, Buffer.concat(pieces));
  return elapsed;
}
