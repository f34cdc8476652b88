import { EXIT, escapeControls, parse, printable } from "./command.ts";
import { warn, write } from "./io.ts";
import { findDeployment } from "./remote/deployment.ts";
import { DEPLOYMENT_HELP, DEPLOYMENT_OPTIONS } from "./remote/deployment-flags.ts";
import { adviseCommand } from "./remote/folder.ts";
import { InputCounts } from "./remote/input-counts.ts";
import { type InputEntry, inputsUrl, listInputs } from "./remote/list-inputs.ts";

export const help = `Usage: hyperloop status [--json]

Counts the inputs in the deployed bucket as solved, refused or pending, and lists those that are not solved
or cannot be read. An input is pending while its latest upload has no result.

Options:
  --json                Print one JSON line for every input, with its name and state
${DEPLOYMENT_HELP}

Example:
  hyperloop status --stack HyperloopStack`;

export async function run(args: string[]): Promise<number> {
  const { values } = parse(args, { ...DEPLOYMENT_OPTIONS, json: { type: "boolean" } }, { max: 0 });
  const deployment = await findDeployment(values);
  const counts = new InputCounts();
  for await (const entries of listInputs(deployment)) {
    counts.add(entries);
    write(entries.map(values.json ? asJson : asText).join(""));
  }

  // With --json, standard output has only JSON.
  if (values.json) warn(counts.describe());
  else write(`${counts.describe()}\n`);
  if (counts.total === 0) warn(`There is no input under ${inputsUrl(deployment)}`);
  if (counts.of("pending") > 0)
    warn(`If an input stays pending, ${adviseCommand("retry --wait", deployment.folder)} to see why.`);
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
