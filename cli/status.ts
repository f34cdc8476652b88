import { counted, EXIT, escapeControls, parse, printable } from "./command.ts";
import { warn, write } from "./io.ts";
import { DEPLOYMENT_HELP, DEPLOYMENT_OPTIONS, findDeployment } from "./remote/deployment.ts";
import { type InputEntry, listInputs } from "./remote/list-inputs.ts";

export const help = `Usage: hyperloop status [--json]

Counts the inputs in the deployed bucket as solved, refused or pending, and lists those that are not solved
or cannot be read. An input is pending while its latest upload has no result.

Options:
  --json                Print one JSON line for every input, with its name and state
${DEPLOYMENT_HELP}

Example:
  hyperloop status --stack HyperloopStack`;

const PENDING_ADVICE = 'If an input stays pending, run "hyperloop retry --wait" on the same deployment to see why.';

export async function run(args: string[]): Promise<number> {
  const { values } = parse(args, { ...DEPLOYMENT_OPTIONS, json: { type: "boolean" } }, { max: 0 });
  const counts = { solved: 0, refused: 0, pending: 0, unreadable: 0 };
  for await (const entries of listInputs(await findDeployment(values))) {
    for (const { state } of entries) counts[state]++;
    write(entries.map(values.json ? asJson : asText).join(""));
  }

  const { solved, refused, pending, unreadable } = counts;
  const total = counted(solved + refused + pending + unreadable, "input");
  let summary = `${total}: ${solved} solved, ${refused} refused, ${pending} pending`;
  if (unreadable > 0) summary += `, ${unreadable} unreadable`;
  // With --json, standard output has only JSON.
  if (values.json) warn(summary);
  else write(`${summary}\n`);
  if (pending > 0) warn(PENDING_ADVICE);
  return EXIT.ok;
}

function asJson(entry: InputEntry): string {
  return `${escapeControls(JSON.stringify(entry))}\n`;
}

function asText({ name, state, code, message }: InputEntry): string {
  if (state === "solved") return "";
  const columns = [state, printable(name)];
  if (code) columns.push(`[${printable(code)}]`);
  else if (message) columns.push(printable(message));
  return `${columns.join("  ")}\n`;
}
