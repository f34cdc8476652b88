import type { S3Client } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { filesOf } from "./bucket/event.ts";
import { keysFor, type Prefixes } from "./bucket/layout.ts";
import { objectsOf } from "./bucket/objects.ts";
import { Invocation } from "./invocation.ts";
import { type HandOver, runJob } from "./job.ts";
import { type FileFacts, factsOf, type Telemetry } from "./telemetry.ts";

export type Handler = (event: unknown, context: Context) => Promise<void>;

export interface HandlerOptions {
  readonly client: S3Client;
  readonly prefixes: Prefixes;
  readonly telemetry: Pick<Telemetry, "finished" | "failed">;
  readonly handOver?: HandOver;
}

/** A handler that gives every file of an event its turn, and then throws if any of them failed. */
export function createHandler({ client, prefixes, telemetry, handOver }: HandlerOptions): Handler {
  return async (event, context) => {
    using invocation = new Invocation(context, { canFanOut: handOver !== undefined });
    const failures: string[] = [];
    for (const { bucket, name } of filesOf(event, prefixes.input)) {
      const keys = keysFor(name, prefixes);
      const started = Date.now();
      const facts = (): FileFacts => factsOf(context, bucket, keys.input, started);
      try {
        const outcome = await runJob(objectsOf(client, bucket, keys), invocation, handOver);
        if (outcome) telemetry.finished(facts(), outcome);
      } catch (error) {
        telemetry.failed(facts(), error);
        failures.push(`s3://${bucket}/${keys.input}: ${error}`);
      }
    }
    if (failures.length > 0) throw new Error(failures.join("; "));
  };
}
