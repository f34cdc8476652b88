// The entry points where fan-out is on: `handler` for the bucket's events, and `step` for the state machine.
import { SFNClient, StartExecutionCommand } from "@aws-sdk/client-sfn";
import { createClient, MAX_ATTEMPTS, newRequestHandler } from "../bucket/client.ts";
import { ignoreErrors } from "../bucket/errors.ts";
import { fanOutFromEnvironment, prefixesFromEnvironment } from "../bucket/settings.ts";
import { createHandler, type Handler } from "../handler.ts";
import { rehearse } from "../rehearsal/index.ts";
import { SERVICE, Telemetry } from "../telemetry.ts";
import { tuneCompilerForLambda } from "../v8/compiler.ts";
import { createStepHandler, type StepHandler } from "./handler.ts";
import { createTryFanOut, type Origin, type Plan } from "./plan.ts";

const client = createClient();
const telemetry = new Telemetry();
const stepFunctions = new SFNClient({ maxAttempts: MAX_ATTEMPTS, requestHandler: newRequestHandler() });
const origin: Origin = { ...fanOutFromEnvironment(process.env), service: SERVICE, pass: 1 };

async function startExecution(plan: Plan): Promise<void> {
  // The name makes the request idempotent while the execution runs. A retry after its end gets ExecutionAlreadyExists.
  const request = new StartExecutionCommand({
    stateMachineArn: plan.task.origin.stateMachineArn,
    name: plan.task.id,
    input: JSON.stringify(plan),
  });
  await ignoreErrors(["ExecutionAlreadyExists"], stepFunctions.send(request));
}

export const handler: Handler = createHandler({
  client,
  prefixes: prefixesFromEnvironment(process.env),
  telemetry,
  tryFanOut: createTryFanOut(origin, startExecution),
});

export const step: StepHandler = createStepHandler({
  client,
  startExecution,
  telemetryOf: (service) => new Telemetry(service),
});

tuneCompilerForLambda();
telemetry.rehearsed(await rehearse(client));
