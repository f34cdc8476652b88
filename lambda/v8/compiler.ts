/** Fits V8's compilers to a process with little memory. Node's own modules load slower afterwards, so call it late. */
export function tuneCompiler(): void {
  setFlags(
    // The hot loops end up with the best compiler anyway, and the middle one takes up to 6 MiB on the way.
    "--no-maglev",
    // The SDK's large functions would take up to 17 MiB to compile. A test holds the hot loops within this size.
    "--max-optimized-bytecode-size=600",
    // Its thousands of small ones would take 4 MiB over a long life, and make no call faster.
    "--max-inlined-bytecode-size-cumulative=300 --invocation-count-for-turbofan=15000",
  );
}

/** For a process that solves one file. V8's flags come and go, and these were measured on Node 24 alone. */
export function tuneForOneFile(isInflated: boolean): void {
  if (!process.versions.node.startsWith("24.")) return;
  tuneCompiler();
  setFlags(
    // With no other compiler, a loop gets the best one early, and waits for its code.
    "--no-sparkplug --invocation-count-for-turbofan=8000 --invocation-count-for-osr=20 --no-concurrent-osr",
    // These passes, and more inlining, take memory that the statement's 64 MB does not leave.
    "--no-turboshaft-loop-unrolling --no-turboshaft-load-elimination --no-turbo-store-elimination",
    "--no-turbo-loop-peeling --max-inlined-bytecode-size-cumulative=200",
    // Each of V8's threads keeps the most memory that it has ever needed.
    "--concurrent-turbofan-max-threads=1",
  );
  // zlib and its streams take over 1 MiB, of which compiling in smaller pieces wins some back.
  if (isInflated)
    setFlags("--max-inlined-bytecode-size-cumulative=100 --invocation-count-for-turbofan=4000 --concurrent-osr");
}

export function setFlags(...flags: string[]): void {
  process.getBuiltinModule("node:v8").setFlagsFromString(flags.join(" "));
}
