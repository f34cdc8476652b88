/** For a process with little memory. */
const LEAN = [
  // The hot loops end up with the best compiler anyway, and the middle one takes up to 6 MiB on the way.
  "--no-maglev",
  // The SDK's large functions would take up to 17 MiB to compile. A test holds the hot loops within this size.
  "--max-optimized-bytecode-size=600",
  // Its thousands of small ones would take 4 MiB over a long life, and make no call faster.
  "--max-inlined-bytecode-size-cumulative=300 --invocation-count-for-turbofan=15000",
];

/** On top of those, for a process that solves one file. */
export const FOR_ONE_FILE: string[] = [
  // With no other compiler, a function gets the best one early.
  "--no-sparkplug --invocation-count-for-turbofan=8000",
  // These passes, and more inlining, take memory that the statement's 64 MB does not leave.
  "--no-turboshaft-loop-unrolling --no-turbo-store-elimination --no-turbo-loop-peeling",
  "--max-inlined-bytecode-size-cumulative=200",
];

/** Node's own modules load slower afterwards, so call it late. */
export function tuneCompiler(more: string[] = []): void {
  setFlags([...LEAN, ...more].join(" "), { oldestNode: 24 });
}

/** V8 complains on standard error of a flag that it does not know, and ours are tried up to Node 26. Bun throws. */
export function setFlags(flags: string, { oldestNode }: { oldestNode: number }): void {
  const node = Number.parseInt(process.versions.node, 10);
  try {
    if (node >= oldestNode && node <= 26) process.getBuiltinModule("node:v8").setFlagsFromString(flags);
  } catch {}
}
