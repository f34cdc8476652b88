import { setFlags } from "./compiler.ts";

/** How much may outlive the quick collections, in the heap and in buffers, before a full one is worth its time. */
const SURVIVORS = 1.5 * 2 ** 20;

type Collect = (options: { type: "minor" | "major" }) => void;

/**
 * Keeps garbage from piling up. Sockets and zlib allocate each chunk outside the heap, where a parser that
 * allocates nothing never triggers a collection, and V8 would let its heap grow to far more than we have.
 */
export class Sweeper {
  private readonly interval: number;
  private collect?: Collect;
  private unswept = 0;
  private least = Infinity;

  constructor(interval: number) {
    this.interval = interval;
  }

  /** Call it with the size of each chunk. */
  pass(bytes: number): void {
    this.unswept += bytes;
    if (this.unswept >= this.interval) this.sweep();
  }

  sweep(): void {
    this.unswept = 0;
    try {
      this.collect ??= takeCollector();
      this.collect({ type: "minor" });
      const { heapUsed, external } = process.memoryUsage();
      this.least = Math.min(this.least, heapUsed + external);
      if (heapUsed + external - this.least < SURVIVORS) return;
      this.collect({ type: "major" });
      this.least = Infinity;
    } catch {
      // This runtime lends no collector, or no figures, so it is left to its own.
      this.unswept = -Infinity;
    }
  }
}

function takeCollector(): Collect {
  // Sharing a quick collection with other threads takes more CPU than doing it. V8 reads these two flags afresh for
  // each one, so they may change at any time. Changing its flags for marking would crash it.
  setFlags(20, "--expose-gc --no-parallel-scavenge --no-concurrent-array-buffer-sweeping");
  return globalThis.gc ?? process.getBuiltinModule("node:vm").runInNewContext("gc");
}
