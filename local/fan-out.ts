import { availableParallelism } from "node:os";
import { join } from "node:path";
import pLimit from "p-limit";
import { BUNDLE, LocalFunction, type LocalFunctionOptions } from "./local-function.ts";
import type { InvokeResult } from "./runtime.ts";
import type { Endpoint } from "./s3-server.ts";
import { LocalStateMachine } from "./state-machine.ts";
import { synthesize } from "./synthesize.ts";

const CODE = join(BUNDLE, "..", "fan-out");

export interface FanOutOptions {
  readonly endpoint: Endpoint;
  readonly sliceBytes?: number;
  /** How many steps run at once. By default as many as there are cores, up to four. */
  readonly concurrency?: number;
  /** Gives each step a new process, as on Lambda when no function is warm. */
  readonly isCold?: boolean;
}

export interface StepCall extends InvokeResult {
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
  const processes: LocalFunction[] = [];
  const idle: LocalFunction[] = [];
  const limit = pLimit(concurrency);

  async function newProcess(functionOptions: LocalFunctionOptions): Promise<LocalFunction> {
    const variables = { ...functionOptions.environment, ...(await machine.environment) };
    const lambda = new LocalFunction({ ...functionOptions, code: CODE, endpoint, environment: variables });
    processes.push(lambda);
    return lambda;
  }

  async function call(step: string, payload: unknown, functionOptions: LocalFunctionOptions): Promise<unknown> {
    const warm = idle.pop();
    const lambda = warm ?? (await newProcess(functionOptions));
    const invocation = await lambda.invoke(payload);
    calls.push({ ...invocation, step, loadCpuMs: warm ? 0 : (await lambda.ready).cpuMs });

    // The planner is another function than the steps', so its process cannot serve them.
    const isReusable = !isCold && step !== "plan";
    if (isReusable) idle.push(lambda);
    else await lambda[Symbol.asyncDispose]();
    if (invocation.error) throw new Error(invocation.error);
    return invocation.result;
  }

  await using machine: LocalStateMachine = new LocalStateMachine({
    definition,
    invoke: (payload) => limit(call, (payload as { step: string }).step, payload, { handler: "step" }),
  });
  try {
    await limit(call, "plan", event, { environment });
    const haveAllSucceeded = (await machine.settled()).every(Boolean);
    return { calls, error: haveAllSucceeded ? undefined : JSON.stringify(machine.failures) };
  } catch (error) {
    return { calls, error: String(error) };
  } finally {
    await Promise.all(processes.map((lambda) => lambda[Symbol.asyncDispose]()));
  }
}
