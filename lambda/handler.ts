import type { S3Client } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { needsSolving } from "./bucket/current-result.ts";
import { inputsInEvent } from "./bucket/event.ts";
import { keysFor, type Prefixes } from "./bucket/layout.ts";
import { objectsOf } from "./bucket/objects.ts";
import { Invocation } from "./invocation.ts";
import { runJob, type TryFanOut } from "./job.ts";
import { logFields, type Telemetry } from "./telemetry.ts";

export type Handler = (event: unknown, context: Context) => Promise<void>;

export interface HandlerOptions {
  readonly client: S3Client;
  readonly prefixes: Prefixes;
  readonly telemetry: Pick<Telemetry, "finished" | "failed">;
  /** Only where fan-out is on. */
  readonly tryFanOut?: TryFanOut;
}

/** A handler that solves an event's files one after another. If any failed it then throws, so that Lambda retries. */
export function createHandler({ client, prefixes, telemetry, tryFanOut }: HandlerOptions): Handler {
  return async (event, context) => {
    using invocation = new Invocation(context, { canFanOut: tryFanOut !== undefined });
    const failures: string[] = [];
    for (const { bucket, name, isDeletion } of inputsInEvent(event, prefixes.input)) {
      const keys = keysFor(name, prefixes);
      const file = { bucket, key: keys.input, startedAt: Date.now() };
      const objects = objectsOf(client, bucket, keys);
      try {
        // Deleting an input's newest version brings an earlier upload back. Deleting an old one changes nothing.
        if (isDeletion && !(await needsSolving(objects))) continue;
        const result = await runJob(objects, invocation, { tryFanOut });
        if (result.kind === "published") telemetry.finished(logFields(context, file), result.outcome);
      } catch (error) {
        telemetry.failed(logFields(context, file), error);
        failures.push(`s3://${bucket}/${keys.input}: ${error}`);
      }
    }
    if (failures.length > 0) throw new Error(failures.join("; "));
  };
}
