import { FileSolver } from "../lambda/core/file-solver.ts";
import { jsonFormat, statementFormat } from "../lambda/core/formats.ts";
import { tuneCompilerForOneFile } from "../lambda/v8/compiler.ts";
import { Sweeper } from "../lambda/v8/sweeper.ts";
import { EXIT, parse } from "./command.ts";
import { readChunks, write } from "./io.ts";

export const help = `Usage: hyperloop solve [FILE] [--json]

Prints the best route of each case in FILE, or in standard input. At the first error in the file it stops
and exits with 1, having printed the routes of the earlier cases.

Options:
  --json   Print one JSON line for each case, with its distance, cities and legs

Example:
  hyperloop solve input.txt > output.txt`;

/** A smaller file is solved before V8 optimizes much, and in less time than setting V8's flags would take. */
const TUNE_AFTER_BYTES = 2 ** 13;
const SWEEP_EVERY_BYTES = 2 ** 17;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parse(args, { json: { type: "boolean" } }, { max: 1 });
  const pieces = new FileSolver().solve(readChunks(positionals[0] ?? "-"), {
    format: values.json ? jsonFormat : statementFormat,
    onChunk: newMemorySaver(),
  });
  for await (const piece of pieces) write(piece);
  return EXIT.ok;
}

/** Returns a callback for each chunk of text, which saves memory by tuning V8's compiler and by sweeping. */
function newMemorySaver(): (chunk: Uint8Array, isGzip: boolean) => void {
  const sweeper = new Sweeper(SWEEP_EVERY_BYTES);
  let bytesRead = 0;
  let isTuned = false;
  return (chunk, isGzip) => {
    bytesRead += chunk.length;
    if (!isTuned && bytesRead > TUNE_AFTER_BYTES) {
      tuneCompilerForOneFile();
      isTuned = true;
    }
    // Only zlib leaves garbage outside the heap. V8 frees UTF-16's strings by itself, in less memory than a sweep takes.
    if (isGzip) sweeper.sweepIfDue(chunk.length);
  };
}
