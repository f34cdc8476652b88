import type { S3Client } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { objectsOf } from "../bucket/objects.ts";
import { MAX_PASSES, restless } from "../bucket/publish.ts";
import { Invocation } from "../invocation.ts";
import { runJob } from "../job.ts";
import { type FileFacts, factsOf, type Telemetry } from "../telemetry.ts";
import { join } from "./join.ts";
import { handOver, type Plan, type Range, type Start, type Task } from "./plan.ts";
import { removeWork, type SliceResult, solveSlice } from "./slice.ts";

/** What each task of the state machine in lib/fan-out.ts sends. */
export type Step =
  | { readonly step: "slice"; readonly task: Task; readonly range: Range }
  | ({ readonly step: "join"; readonly results: SliceResult[] } & Plan)
  | ({ readonly step: "abandon"; readonly error: unknown } & Plan);

export type StepHandler = (event: Step, context: Context) => Promise<SliceResult | undefined>;

export interface StepHandlerOptions {
  readonly client: S3Client;
  readonly start: Start;
  readonly telemetryOf: (service: string) => Telemetry;
}

/** A handler that throws where Step Functions should try again. Only the step that ends a file logs it. */
export function createStepHandler({ client, start, telemetryOf }: StepHandlerOptions): StepHandler {
  return async (event, context) => {
    using invocation = new Invocation(context, { canFanOut: true });
    const { bucket, keys, origin, startedAt } = event.task;
    if (event.step === "slice") return await solveSlice(client, event.task, event.range, invocation);

    const telemetry = telemetryOf(origin.service);
    const facts = (): FileFacts => factsOf(context, bucket, keys.input, startedAt);
    if (event.step === "abandon") {
      telemetry.failed(facts(), event.error);
      await removeWork(client, event);
      return undefined;
    }

    // A slice that finds the input gone does so before anything is published, and a new upload has its own event.
    const isStale = event.results.some(({ state }) => state === "stale");
    let outcome = isStale ? undefined : await join(client, event, event.results, invocation);
    await removeWork(client, event);
    if (!outcome && !isStale) {
      if (origin.pass === MAX_PASSES) throw restless();
      const again = handOver({ ...origin, pass: origin.pass + 1 }, start);
      outcome = await runJob(objectsOf(client, bucket, keys), invocation, again);
    }
    if (outcome) telemetry.finished(facts(), outcome);
    return undefined;
  };
}
