import { setFlagsFromString } from "node:v8";

/**
 * Fits V8's compilers to a function that has little memory, and less than one core. Call it once the bundle is
 * loaded, since Node's own modules load slower after a flag has changed.
 */
export function tuneCompiler(): void {
  // The solver's loops end up with the best compiler anyway, and the middle one spends much on Node's own code.
  setFlagsFromString("--no-maglev");
  // With no core to spare, it is cheaper to wait for a loop's code than to interpret the loop meanwhile.
  setFlagsFromString("--no-concurrent-osr");
  // The SDK's large functions turn hot after some hundred calls, and would take up to 17 MiB to compile.
  setFlagsFromString("--max-optimized-bytecode-size=600 --max-inlined-bytecode-size-cumulative=400");
}
