import { setFlags } from "./compiler.ts";

/** How much may outlive the quick collections, in the heap and in buffers, before a full one is worth its time. */
const SURVIVORS = 1.5 * 2 ** 20;

type Collect = (options: { type: "minor" | "major" }) => void;

/** Takes the size of each chunk, or Infinity to sweep at once. */
export type Sweeper = (bytes: number) => void;

/**
 * Keeps garbage from piling up. Sockets and zlib allocate each chunk outside the heap, where a parser that
 * allocates nothing never triggers a collection, and V8 would let its heap grow to far more than we have.
 */
export function sweeperEvery(interval: number): Sweeper {
  let collect: Collect | undefined;
  let [unswept, least] = [0, Infinity];
  return (bytes): void => {
    unswept += bytes;
    if (unswept < interval) return;
    unswept = 0;
    try {
      collect ??= takeCollector();
      collect({ type: "minor" });
      const { heapUsed, external } = process.memoryUsage();
      least = Math.min(least, heapUsed + external);
      if (heapUsed + external - least < SURVIVORS) return;
      collect({ type: "major" });
      least = Infinity;
    } catch {
      // This runtime lends no collector, or no figures, so it is left to its own.
      collect = (): void => {};
    }
  };
}

function takeCollector(): Collect {
  // Sharing a quick collection with other threads takes more CPU than doing it. V8 reads these two flags afresh for
  // each one, so they may change at any time. Changing its flags for marking would crash it.
  setFlags("--expose-gc --no-parallel-scavenge --no-concurrent-array-buffer-sweeping", { oldestNode: 20 });
  return globalThis.gc ?? process.getBuiltinModule("node:vm").runInNewContext("gc");
}
