import { type Case, checkedSizeOf, connectAll } from "./case.ts";
import { SolverPool } from "./pool.ts";

export type { Case } from "./case.ts";
export { InputError, type InputErrorCode } from "./model/input-error.ts";

/** A best route from city 1 to city n. `legs[i]` is the length from `cities[i]` to `cities[i + 1]`. */
export interface Route {
  readonly distance: number;
  readonly cities: number[];
  readonly legs: number[];
}

/**
 * A larger chunk is parsed in pieces. In one long call V8 would optimize only the running loop, and it discards that
 * kind of code at each full garbage collection.
 */
const MAX_CHUNK_BYTES = 2 ** 16;

const pool = new SolverPool();

type Chunk = Uint8Array | string;
type Source = AsyncIterable<Chunk> | Iterable<Chunk> | Chunk;

/**
 * Turns an input file, whole or in chunks, into the chunks of its output, in the memory of one case.
 * @throws InputError for a bad file, after the routes of the cases before its first error.
 * @example await pipeline(createReadStream("in.txt"), solveStream, createWriteStream("out.txt"));
 */
export async function* solveStream(source: Source): AsyncGenerator<Uint8Array> {
  const fileSolver = pool.acquire();
  try {
    for await (const piece of fileSolver.solve(toBytes(source))) yield copyOf(piece);
  } finally {
    pool.release(fileSolver);
  }
}

/** A copy in an ArrayBuffer of its own, which the caller may transfer. `Buffer.from` may use Node's shared pool. */
function copyOf(piece: Uint8Array): Buffer {
  const copy = Buffer.allocUnsafeSlow(piece.length);
  copy.set(piece);
  return copy;
}

async function* toBytes(source: Source): AsyncGenerator<Uint8Array> {
  for await (const chunk of isSingleChunk(source) ? [bytesOf(source)] : source) {
    const bytes = bytesOf(chunk);
    for (let start = 0; start < bytes.length; start += MAX_CHUNK_BYTES) {
      yield bytes.subarray(start, start + MAX_CHUNK_BYTES);
    }
  }
}

/** True also for a value that is no source at all, so that `bytesOf` can refuse it. */
function isSingleChunk(source: Source): source is Chunk {
  if (typeof source === "string" || ArrayBuffer.isView(source)) return true;
  const isIterable = Symbol.asyncIterator in Object(source) || Symbol.iterator in Object(source);
  return !isIterable;
}

function bytesOf(chunk: unknown): Uint8Array {
  if (typeof chunk === "string") return Buffer.from(chunk);
  // By the type's name, since `instanceof` would refuse a Uint8Array of another realm, as under Jest.
  const type = Object.prototype.toString.call(chunk).slice("[object ".length, -"]".length);
  if (type === "Uint8Array") return chunk as Uint8Array;
  throw new TypeError(`expected a string, a Uint8Array, or a stream or iterable of those, found ${type}`);
}

/**
 * Solves one case that is in memory.
 * @throws InputError for a number that is missing, extra or not allowed, or if nothing joins the first and last cities.
 * @throws TypeError if `connections` is no array, or one of its rows is not iterable.
 */
export function solveCase(input: Case): Route {
  const size = checkedSizeOf(input);
  const fileSolver = pool.acquire();
  const { solver } = fileSolver;
  try {
    solver.begin(size);
    connectAll(solver.island, input.connections);
    const route = solver.solveInPlace();
    return { distance: route.distance, cities: [...route.cities], legs: [...route.legs] };
  } finally {
    pool.release(fileSolver);
  }
}
