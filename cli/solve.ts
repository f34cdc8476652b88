import { FileSolver } from "../lambda/core/file-solver.ts";
import { jsonFormat, statementFormat } from "../lambda/core/output.ts";
import { FOR_ONE_FILE, tuneCompiler } from "../lambda/v8/compiler.ts";
import { sweeperEvery } from "../lambda/v8/sweeper.ts";
import { EXIT, parse } from "./command.ts";
import { readChunks, write } from "./io.ts";

export const help = `Usage: hyperloop solve [FILE] [--json]

Prints the best route of each case in FILE, or in standard input. At a fault in the file it stops, with
the routes of the earlier cases printed, and exits with 1.

Options:
  --json   Print one JSON line a case, with its distance, cities and legs

Example:
  hyperloop solve input.txt > output.txt`;

/** A file of this size is solved before much is compiled, and in less time than setting V8's flags would take. */
const SMALL_BYTES = 2 ** 13;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parse(args, { json: { type: "boolean" } }, { most: 1 });
  const sweep = sweeperEvery(2 ** 17);
  let bytes = 0;
  const pieces = new FileSolver().solve(readChunks(positionals[0] ?? "-"), {
    format: values.json ? jsonFormat : statementFormat,
    onChunk: (chunk, isInflated) => {
      if (bytes <= SMALL_BYTES && bytes + chunk.length > SMALL_BYTES) tuneCompiler(FOR_ONE_FILE);
      bytes += chunk.length;
      // Only zlib allocates.
      if (isInflated) sweep(chunk.length);
    },
  });
  for await (const piece of pieces) write(piece);
  return EXIT.ok;
}
