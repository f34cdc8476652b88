// The solver as a library: solves the file named on the command line, then one case in memory.
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { InputError, type Route, solveCase, solveStream } from "hyperloop";

try {
  await pipeline(createReadStream(process.argv[2]), solveStream, process.stdout);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(`${error.code}: ${error.message}`);
  process.exitCode = 1;
}

const route: Route = solveCase({
  cities: 3,
  connections: [
    [1, 2, 4],
    [2, 3, 1],
    [3, 1, 9],
  ],
});
console.error(route);
