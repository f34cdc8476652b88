// The entry points where fan-out is on: `handler` for the bucket's events, and `step` for the state machine.
import { SFNClient, StartExecutionCommand } from "@aws-sdk/client-sfn";
import { createClient, MAX_ATTEMPTS, newRequestHandler } from "../bucket/client.ts";
import { unless } from "../bucket/failure.ts";
import { fanOutFromEnvironment, prefixesFromEnvironment } from "../bucket/settings.ts";
import { createHandler, type Handler } from "../handler.ts";
import { rehearse } from "../rehearsal/index.ts";
import { SERVICE, Telemetry } from "../telemetry.ts";
import { createStepHandler, type StepHandler } from "./handler.ts";
import { handOver, type Plan } from "./plan.ts";

const client = createClient();
const stepFunctions = new SFNClient({ maxAttempts: MAX_ATTEMPTS, requestHandler: newRequestHandler() });

/** The execution is named after the plan, so a request that is sent twice starts only one, or finds that it has ended. */
async function start(plan: Plan): Promise<void> {
  const { id, origin } = plan.task;
  const input = JSON.stringify(plan);
  const request = new StartExecutionCommand({ stateMachineArn: origin.stateMachineArn, name: id, input });
  await unless(["ExecutionAlreadyExists"], stepFunctions.send(request));
}

export const handler: Handler = createHandler({
  client,
  prefixes: prefixesFromEnvironment(process.env),
  telemetry: new Telemetry(),
  handOver: handOver({ ...fanOutFromEnvironment(process.env), service: SERVICE, pass: 1 }, start),
});

export const step: StepHandler = createStepHandler({ client, start, telemetryOf: (service) => new Telemetry(service) });

await rehearse(client);
