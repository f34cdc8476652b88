import { counted, EXIT, parse } from "./command.ts";
import { warn, write } from "./io.ts";
import { DEPLOYMENT_HELP, DEPLOYMENT_OPTIONS, findDeployment } from "./remote/deployment.ts";
import { type Entry, printable, survey } from "./remote/survey.ts";

export const help = `Usage: hyperloop status [--json]

Sums up the inputs in the deployed bucket as solved, refused, or pending: with no result for their latest
upload. Names those that are not solved, and any that cannot be read.

Options:
  --json                Print one JSON line for every input, with its name and state
${DEPLOYMENT_HELP}

Example:
  hyperloop status --stack HyperloopStack`;

export async function run(args: string[]): Promise<number> {
  const { values } = parse(args, { ...DEPLOYMENT_OPTIONS, json: { type: "boolean" } }, { most: 0 });
  const counts = { solved: 0, refused: 0, pending: 0, unreadable: 0 };
  for await (const entries of survey(await findDeployment(values))) {
    for (const { state } of entries) counts[state]++;
    write(entries.map(values.json ? asJson : asText).join(""));
  }
  const { solved, refused, pending, unreadable } = counts;
  const total = counted(solved + refused + pending + unreadable, "input");
  const rest = unreadable > 0 ? `, ${unreadable} unreadable` : "";
  const summary = `${total}: ${solved} solved, ${refused} refused, ${pending} pending${rest}`;
  if (values.json) warn(summary);
  else write(`${summary}\n`);
  return EXIT.ok;
}

function asJson(entry: Entry): string {
  return `${JSON.stringify(entry)}\n`;
}

function asText({ name, state, code, message }: Entry): string {
  const detail = code ? `  [${code}]` : message && `  ${printable(message)}`;
  return state === "solved" ? "" : `${state}  ${printable(name)}${detail ?? ""}\n`;
}
