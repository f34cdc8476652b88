import { readCases } from "../lambda/core/read/read-cases.ts";
import { Solver } from "../lambda/core/solve/solver.ts";
import { counted, EXIT, parse, UsageError, wholeNumber } from "./command.ts";
import { composeScene } from "./draw/scene.ts";
import { renderSvg } from "./draw/svg.ts";
import { readChunks, write } from "./io.ts";

export const help = `Usage: hyperloop draw FILE [--case N]

Prints an SVG of one case: the cities on the shore, the ferries, the tunnels, and the best route with its
legs. Of a large case it draws what can be read, and says what it left out.

Options:
  --case N   Which case, default 1

Example:
  hyperloop draw input.txt --case 2 > island.svg`;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parse(args, { case: { type: "string" } }, { required: ["FILE"], most: 1 });
  const wanted = wholeNumber("case", values.case, [1, 1e9]) ?? 1;

  const solver = new Solver();
  let cases = 0;
  let svg: string | undefined;
  // Reads on to the end, since a later fault can mean that this case was misread.
  for await (cases of readCases(readChunks(positionals[0]), solver)) {
    if (cases === wanted) svg = renderSvg(composeScene(solver, wanted));
  }
  if (svg === undefined) throw new UsageError(`there is no case ${wanted}: the file has ${counted(cases, "case")}`);
  write(svg);
  return EXIT.ok;
}
