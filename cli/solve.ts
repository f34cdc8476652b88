import { FileSolver } from "../lambda/core/file-solver.ts";
import { jsonFormat, statementFormat } from "../lambda/core/output.ts";
import { tuneCompiler } from "../lambda/v8/compiler.ts";
import { Sweeper } from "../lambda/v8/sweeper.ts";
import { EXIT, parse } from "./command.ts";
import { readChunks, write } from "./io.ts";

export const help = `Usage: hyperloop solve [FILE] [--json]

Prints the best route of each case in FILE, or in standard input. At a fault in the file it stops, with
the routes of the earlier cases printed, and exits with 1.

Options:
  --json   Print one JSON line a case, with its distance, cities and legs

Example:
  hyperloop solve input.txt > output.txt`;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parse(args, { json: { type: "boolean" } }, { most: 1 });
  let sweeper: Sweeper | undefined;
  const pieces = new FileSolver().solve(readChunks(positionals[0] ?? "-"), {
    format: values.json ? jsonFormat : statementFormat,
    onChunk: (chunk, isInflated) => {
      // Only zlib allocates, and what it and the streams take must be saved elsewhere.
      if (!isInflated) return;
      if (!sweeper) tuneCompiler();
      sweeper ??= new Sweeper();
      sweeper.pass(chunk.length);
    },
  });
  for await (const piece of pieces) write(piece);
  return EXIT.ok;
}
