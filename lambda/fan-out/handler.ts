import type { S3Client } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { currentResultSince } from "../bucket/current-result.ts";
import { objectsOf } from "../bucket/objects.ts";
import { Invocation } from "../invocation.ts";
import { type JobResult, runJob } from "../job.ts";
import { logFields, type Telemetry } from "../telemetry.ts";
import { findFirstBadSlice } from "./bad-slice.ts";
import { join, type SolvedPlan } from "./join.ts";
import { createTryFanOut, type Plan, type SliceRange, type StartExecution, type Task } from "./plan.ts";
import { deleteWorkObjects, type SliceResult, solveSlice } from "./slice.ts";

/** What each task of the state machine in lib/fan-out.ts sends. */
export type Step =
  | { readonly step: "slice"; readonly task: Task; readonly range: SliceRange }
  | ({ readonly step: "join" } & SolvedPlan)
  /** A slice or the join has failed for good. */
  | ({ readonly step: "abandon"; readonly error: unknown } & Plan);

/** Only the slice step returns anything. */
export type StepHandler = (event: Step, context: Context) => Promise<SliceResult | undefined>;

export interface StepHandlerOptions {
  readonly client: S3Client;
  readonly startExecution: StartExecution;
  readonly telemetryOf: (service: string) => Telemetry;
}

type JoinStepResult =
  | JobResult
  /** Another invocation has published the file's result and logged it, or will. */
  | { readonly kind: "handled-elsewhere" };

/** A handler that throws where Step Functions should try again. Only the step that ends a file logs it. */
export function createStepHandler(options: StepHandlerOptions): StepHandler {
  const { client, telemetryOf } = options;
  return async (event, context) => {
    using invocation = new Invocation(context, { canFanOut: true });
    if (event.step === "slice") return await solveSlice(client, event.task, event.range, invocation);

    const { bucket, keys, origin, startedAt } = event.task;
    const file = { bucket, key: keys.input, startedAt };
    const telemetry = telemetryOf(origin.service);
    if (event.step === "abandon") {
      telemetry.failed(logFields(context, file), event.error);
    } else {
      const result = await runJoinStep(event, invocation, options);
      if (result.kind === "published") telemetry.finished(logFields(context, file), result.outcome);
    }
    await deleteWorkObjects(client, event).catch((error: unknown) => {
      telemetry.workObjectsLeft(logFields(context, file), error);
    });
    return undefined;
  };
}

/**
 * Joins the slices, unless this execution has lost one of four races, which are numbered below. In each of them, another
 * invocation publishes the file's result and logs it.
 */
async function runJoinStep(
  plan: SolvedPlan,
  invocation: Invocation,
  { client, startExecution }: StepHandlerOptions,
): Promise<JoinStepResult> {
  const { bucket, keys, origin, startedAt } = plan.task;
  const file = objectsOf(client, bucket, keys);

  // 1. A new upload replaced the input while the slices ran. That upload has an event of its own.
  const isInputReplaced = plan.results.some(({ state }) => state === "stale");
  if (isInputReplaced) return { kind: "handled-elsewhere" };

  // 2. The output is there already: Step Functions repeats a join whose response was lost.
  const earlier = await currentResultSince(file, startedAt);
  if (earlier === "output") return { kind: "handled-elsewhere" };

  // 3. The same for a bad file's report. If all slices are good, the report is instead OUT_OF_TIME or
  // OUTPUT_EXISTS. Its cause may be gone, so this join goes on and tries to write the output.
  if (earlier === "report" && findFirstBadSlice(plan.results)) return { kind: "handled-elsewhere" };

  const joined = await join(client, plan, invocation);
  if (joined.kind === "published") return joined;

  // 4. Another invocation got in this join's way, and has published a result. If none has, the job starts over.
  const isPublishedByOther = (await currentResultSince(file, startedAt)) !== "none";
  if (isPublishedByOther) return { kind: "handled-elsewhere" };
  const pass = origin.pass + 1;
  const tryFanOut = createTryFanOut({ ...origin, pass }, startExecution);
  return runJob(file, invocation, { tryFanOut, firstPass: pass });
}
