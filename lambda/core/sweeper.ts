const SWEEP_BYTES = 2 ** 19;
/** A chunk that happens to outlive two quick collections is freed only by a full one. */
const SWEEPS_PER_FULL = 32;

type Collect = (options: { type: "minor" | "major" }) => void;

/**
 * Keeps dead chunks from piling up. Sockets and zlib allocate each chunk outside the heap, and a parser
 * that allocates nothing never triggers the collection that would free them.
 */
export class Sweeper {
  private collect?: Collect = globalThis.gc;
  private lastBuffer?: ArrayBufferLike;
  private unswept = 0;
  private sweeps = 0;

  /** Call it with each chunk. A source that reuses one buffer costs nothing. */
  pass(chunk: Uint8Array): void {
    if (chunk.buffer === this.lastBuffer) return;
    this.lastBuffer = chunk.buffer;
    this.unswept += chunk.buffer.byteLength;
    if (this.unswept < SWEEP_BYTES) return;
    this.unswept = 0;
    this.collect ??= exposeCollector();
    this.collect({ type: ++this.sweeps % SWEEPS_PER_FULL === 0 ? "major" : "minor" });
  }
}

/** For a process that, unlike Lambda's, was started without `--expose-gc`. */
function exposeCollector(): Collect {
  process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
  return process.getBuiltinModule("node:vm").runInNewContext("gc");
}
