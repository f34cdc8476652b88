/** V8's flags come and go, and it complains on standard error of one that it does not know. Ours are tried up to here. */
const NEWEST_NODE = 26;

/** Fits V8's compilers to a process with little memory. Node's own modules load slower afterwards, so call it late. */
export function tuneCompiler(): void {
  setFlags(
    24,
    // The hot loops end up with the best compiler anyway, and the middle one takes up to 6 MiB on the way.
    "--no-maglev",
    // The SDK's large functions would take up to 17 MiB to compile. A test holds the hot loops within this size.
    "--max-optimized-bytecode-size=600",
    // Its thousands of small ones would take 4 MiB over a long life, and make no call faster.
    "--max-inlined-bytecode-size-cumulative=300 --invocation-count-for-turbofan=15000",
  );
}

/** For a process that solves one file. */
export function tuneForOneFile(): void {
  tuneCompiler();
  setFlags(
    24,
    // With no other compiler, a function gets the best one early.
    "--no-sparkplug --invocation-count-for-turbofan=8000",
    // These passes, and more inlining, take memory that the statement's 64 MB does not leave.
    "--no-turboshaft-loop-unrolling --no-turbo-store-elimination",
    "--no-turbo-loop-peeling --max-inlined-bytecode-size-cumulative=200",
  );
}

/** Does nothing on a Node that may not know the flags, or in a runtime that refuses them. */
export function setFlags(oldestNode: number, ...flags: string[]): void {
  const node = Number.parseInt(process.versions.node, 10);
  try {
    if (node >= oldestNode && node <= NEWEST_NODE)
      process.getBuiltinModule("node:v8").setFlagsFromString(flags.join(" "));
  } catch {}
}
