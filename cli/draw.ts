import { readCases } from "../lambda/core/read/read-cases.ts";
import { counted, EXIT, parse, UsageError, wholeNumber } from "./command.ts";
import { composeScene } from "./draw/scene.ts";
import { renderSvg } from "./draw/svg.ts";
import { readChunks, write } from "./io.ts";
import { newSolverFor, solveKeepingConnections } from "./solved-case.ts";

export const help = `Usage: hyperloop draw FILE [--case N]

Prints an SVG of one case: the cities on the shore, the ferries, the tunnels, and the best route with its
legs. For a large case it draws only what stays legible, and says what it left out.

Options:
  --case N   Which case, default 1

Example:
  hyperloop draw input.txt --case 2 > island.svg`;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parse(args, { case: { type: "string" } }, { required: ["FILE"], max: 1 });
  const wanted = wholeNumber("case", values.case, { min: 1, max: 1e9 }) ?? 1;

  const solver = newSolverFor("draw");
  let cases = 0;
  let svg: string | undefined;
  // Reads on to the end, since a later error can mean that this case was misread.
  for await (const caseNumber of readCases(readChunks(positionals[0]), solver)) {
    cases = caseNumber;
    if (caseNumber === wanted) svg = renderSvg(composeScene(solveKeepingConnections(solver), wanted));
  }
  if (svg === undefined) throw new UsageError(`there is no case ${wanted}: the file has ${counted(cases, "case")}`);
  write(svg);
  return EXIT.ok;
}
