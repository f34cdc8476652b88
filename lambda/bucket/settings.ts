// How the function is set up. The construct and the local stand-in for Lambda both take it from here.
import { type Prefixes, resolvePrefixes } from "./layout.ts";

export const DEFAULT_MEMORY_MB = 128;

export function functionEnvironment({ input, output, errors }: Prefixes): Record<string, string> {
  return { INPUT_PREFIX: input, OUTPUT_PREFIX: output, ERRORS_PREFIX: errors };
}

export function prefixesFromEnvironment(variables: Record<string, string | undefined>): Prefixes {
  return resolvePrefixes({
    input: variables.INPUT_PREFIX,
    output: variables.OUTPUT_PREFIX,
    errors: variables.ERRORS_PREFIX,
  });
}
