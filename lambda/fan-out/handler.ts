import type { S3Client } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { objectsOf, resultSince } from "../bucket/objects.ts";
import type { Outcome } from "../bucket/report.ts";
import { Invocation } from "../invocation.ts";
import { runJob } from "../job.ts";
import { type FileFacts, factsOf, type Telemetry } from "../telemetry.ts";
import { firstFault, join, type Solved } from "./join.ts";
import { handOver, type Plan, type Range, type Start, type Task } from "./plan.ts";
import { removeWork, type SliceResult, solveSlice } from "./slice.ts";

/** What each task of the state machine in lib/fan-out.ts sends. */
export type Step =
  | { readonly step: "slice"; readonly task: Task; readonly range: Range }
  | ({ readonly step: "join" } & Solved)
  | ({ readonly step: "abandon"; readonly error: unknown } & Plan);

export type StepHandler = (event: Step, context: Context) => Promise<SliceResult | undefined>;

export interface StepHandlerOptions {
  readonly client: S3Client;
  readonly start: Start;
  readonly telemetryOf: (service: string) => Telemetry;
}

/** A handler that throws where Step Functions should try again. Only the step that ends a file logs it. */
export function createStepHandler({ client, start, telemetryOf }: StepHandlerOptions): StepHandler {
  /** Resolves to undefined where the file is not this call's to log. */
  async function finish(plan: Solved, invocation: Invocation): Promise<Outcome | undefined> {
    const { bucket, keys, origin, startedAt } = plan.task;
    // A slice that finds the input gone does so before anything is published, and a new upload has its own event.
    if (plan.results.some(({ state }) => state === "stale")) return undefined;

    // A join is repeated if its answer is lost. A report where there should be an output may be a duplicate event's.
    const file = objectsOf(client, bucket, keys);
    const standing = await resultSince(file, startedAt);
    if (standing === "output" || (standing && firstFault(plan.results).index !== undefined)) return undefined;

    const outcome = await join(client, plan, invocation);
    if (outcome || (await resultSince(file, startedAt))) return outcome;
    const pass = origin.pass + 1;
    return runJob(file, invocation, handOver({ ...origin, pass }, start), pass);
  }

  return async (event, context) => {
    using invocation = new Invocation(context, { canFanOut: true });
    if (event.step === "slice") return await solveSlice(client, event.task, event.range, invocation);

    const { bucket, keys, origin, startedAt } = event.task;
    const telemetry = telemetryOf(origin.service);
    const facts = (): FileFacts => factsOf(context, bucket, keys.input, startedAt);
    if (event.step === "abandon") telemetry.failed(facts(), event.error);
    const outcome = event.step === "join" && (await finish(event, invocation));
    if (outcome) telemetry.finished(facts(), outcome);
    await removeWork(client, event).catch((error: unknown) => telemetry.leftWork(facts(), error));
    return undefined;
  };
}
