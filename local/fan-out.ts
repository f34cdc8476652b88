import { availableParallelism } from "node:os";
import { join } from "node:path";
import pLimit from "p-limit";
import { BUNDLE, type FunctionOptions, LocalFunction } from "./local-function.ts";
import type { Invocation } from "./runtime.ts";
import type { Endpoint } from "./s3-server.ts";
import { LocalStateMachine, synthesize } from "./state-machine.ts";

const CODE = join(BUNDLE, "..", "fan-out");

export interface FanOutOptions {
  readonly endpoint: Endpoint;
  readonly sliceBytes?: number;
  /** How many steps run at once. By default as many as there are cores, up to four. */
  readonly concurrency?: number;
  /** Gives each step a new process, as on Lambda when no function is warm. */
  readonly isCold?: boolean;
}

export interface StepCall extends Invocation {
  /** "plan" for the function that gets the event. */
  readonly step: string;
  /** What loading took, if this was the first call of its process. */
  readonly loadCpuMs: number;
}

export interface FanOutRun {
  readonly calls: StepCall[];
  /** What reached the failure queue, or failed the first function. */
  readonly error?: string;
}

/** Handles one event as a stack with fan-out would: its definition, with the shipped bundle in child processes. */
export async function runFannedOut(event: unknown, options: FanOutOptions): Promise<FanOutRun> {
  const { endpoint, sliceBytes, isCold, concurrency = Math.min(4, availableParallelism()) } = options;
  const { definition, environment } = synthesize({ sliceBytes });
  const calls: StepCall[] = [];
  const started: LocalFunction[] = [];
  const idle: LocalFunction[] = [];
  const limit = pLimit(concurrency);

  const call = (step: string, payload: unknown, own: FunctionOptions): Promise<unknown> =>
    limit(async () => {
      const warm = idle.pop();
      const variables = { ...own.environment, ...(await machine.environment) };
      const lambda = warm ?? new LocalFunction({ ...own, code: CODE, endpoint, environment: variables });
      if (!warm) started.push(lambda);
      const invocation = await lambda.invoke(payload);
      calls.push({ ...invocation, step, loadCpuMs: warm ? 0 : (await lambda.ready).cpuMs });
      if (isCold || step === "plan") await lambda[Symbol.asyncDispose]();
      else idle.push(lambda);
      if (invocation.error) throw new Error(invocation.error);
      return invocation.result;
    });
  await using machine: LocalStateMachine = new LocalStateMachine({
    definition,
    invoke: (payload) => call((payload as { step: string }).step, payload, { handler: "step" }),
  });

  const error = await call("plan", event, { environment }).then(
    async () => ((await machine.settled()).includes(false) ? JSON.stringify(machine.failures) : undefined),
    String,
  );
  await Promise.all(started.map((lambda) => lambda[Symbol.asyncDispose]()));
  return { calls, error };
}
