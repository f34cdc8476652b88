/**
 * Fits V8's compilers to a process that has little memory, and no core to spare. Node's own modules load slower
 * once a flag has changed, so call it after they have.
 */
export function tuneCompiler(): void {
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  // The solver's loops end up with the best compiler anyway, and the middle one spends much on Node's own code.
  setFlagsFromString("--no-maglev");
  // It is cheaper to wait for a loop's code than to interpret the loop meanwhile.
  setFlagsFromString("--no-concurrent-osr");
  // The SDK's large functions turn hot after some hundred calls, and would take up to 17 MiB to compile.
  // No hot function of the solver may grow past this size, which `node --print-bytecode` shows.
  setFlagsFromString("--max-optimized-bytecode-size=600 --max-inlined-bytecode-size-cumulative=400");
}
