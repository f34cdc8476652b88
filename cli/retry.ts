import { OUTPUTS } from "../lambda/bucket/settings.ts";
import { counted, EXIT, parse, printable, UsageError } from "./command.ts";
import { printLine, warn } from "./io.ts";
import { type Deployment, findDeployment } from "./remote/deployment.ts";
import { DEPLOYMENT_HELP, DEPLOYMENT_OPTIONS } from "./remote/deployment-flags.ts";
import { adviseCommand } from "./remote/folder.ts";
import { InputCounts } from "./remote/input-counts.ts";
import { type InputEntry, inputsUrl, listInputs } from "./remote/list-inputs.ts";
import { RemoteFunction } from "./retry/remote-function.ts";
import { WaitingRetry } from "./retry/wait.ts";

export const help = `Usage: hyperloop retry [--wait] [--refused]

Invokes the deployed function for each pending input, and prints the input's name. It changes no input, and
does not wait for the results: "hyperloop status" shows how far they have got. Exits with 1 if an input or
its result could not be read.

With --wait it says how each input ended: solved, refused with its report, or failed with the function's
error. It then exits with 1 unless every one was solved.

Options:
  --wait                Wait for each result, to find out why an input has none
  --refused             Run the refused inputs again too, for example after raising the memory
  --function NAME       The function to invoke, default the stack's
${DEPLOYMENT_HELP}

Example:
  hyperloop retry --wait`;

const OPTIONS = {
  ...DEPLOYMENT_OPTIONS,
  wait: { type: "boolean" },
  refused: { type: "boolean" },
  function: { type: "string" },
} as const;

type Filter = (entry: InputEntry) => boolean;

export async function run(args: string[]): Promise<number> {
  const { values } = parse(args, OPTIONS, { max: 0 });
  if (values.bucket !== undefined && !values.function) throw new UsageError("--bucket needs --function too");
  const deployment = await findDeployment(values);
  const functionName = values.function ?? deployment.functionName;
  if (!functionName) {
    throw new Error(
      `the stack has no ${OUTPUTS.function} output: make one on the stack itself and deploy, or pass --function`,
    );
  }
  const lambda = await RemoteFunction.of(functionName, deployment);

  const needsRetry: Filter = ({ state }) => state === "pending" || (state === "refused" && values.refused === true);
  return values.wait ? runAndWait(deployment, lambda, needsRetry) : queue(deployment, lambda, needsRetry);
}

async function runAndWait(deployment: Deployment, lambda: RemoteFunction, needsRetry: Filter): Promise<number> {
  const inputs: InputEntry[] = [];
  const counts = new InputCounts();
  for await (const entries of listInputs(deployment)) {
    counts.add(entries);
    // An unreadable input is not run, and is reported as failed.
    inputs.push(...entries.filter((entry) => needsRetry(entry) || entry.state === "unreadable"));
  }
  if (!inputs.some(needsRetry)) explainNothingToRun(deployment, counts);
  if (inputs.length === 0) return EXIT.ok;

  using retry = new WaitingRetry(deployment, lambda, inputs);
  return await retry.run();
}

async function queue(deployment: Deployment, lambda: RemoteFunction, needsRetry: Filter): Promise<number> {
  let queued = 0;
  const counts = new InputCounts();
  try {
    for await (const entries of listInputs(deployment)) {
      counts.add(entries);
      for (const { name, message = "" } of entries.filter(({ state }) => state === "unreadable")) {
        warn(`${printable(name)}: ${printable(message)}`);
      }
      await deployment.concurrencyLimit.map(entries.filter(needsRetry), async ({ name }) => {
        await lambda.invokeAsync(name, warn);
        queued++;
        printLine(printable(name));
      });
    }
  } catch (error) {
    if (queued > 0) warn(`stopped with ${counted(queued, "input")} queued`);
    throw error;
  }
  if (queued === 0) explainNothingToRun(deployment, counts);
  const unreadable = counts.of("unreadable");
  warn(`${counted(queued, "input")} queued${unreadable > 0 ? `, ${unreadable} unreadable` : ""}`);
  return unreadable > 0 ? EXIT.refused : EXIT.ok;
}

function explainNothingToRun(deployment: Deployment, counts: InputCounts): void {
  warn(`There is nothing to run. ${inputsUrl(deployment)} has ${counts.describe()}`);
  if (counts.of("refused") > 0)
    warn(`To see why an input was refused, ${adviseCommand("status --json", deployment.folder)}.`);
}
