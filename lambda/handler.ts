import type { S3Client } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { keysFor, type Prefixes } from "./bucket/layout.ts";
import { objectsOf } from "./bucket/objects.ts";
import { DEFAULT_MEMORY_MB } from "./bucket/settings.ts";
import { Deadline } from "./deadline.ts";
import { filesOf } from "./events.ts";
import { Job } from "./job.ts";
import type { FileFacts, Telemetry } from "./telemetry.ts";
import { WarmMemory } from "./warm-memory.ts";

export type Handler = (event: unknown, context: Context) => Promise<void>;

export interface HandlerOptions {
  readonly client: S3Client;
  readonly prefixes: Prefixes;
  readonly telemetry: Telemetry;
}

/** A handler that gives every file of an event its turn, and then throws if any of them failed. */
export function createHandler({ client, prefixes, telemetry }: HandlerOptions): Handler {
  const idle: WarmMemory[] = [];

  return async (event, context) => {
    const memory = idle.pop() ?? new WarmMemory(Number(context.memoryLimitInMB) || DEFAULT_MEMORY_MB);
    const deadline = new Deadline(context);
    const failures: string[] = [];
    try {
      for (const { bucket, name } of filesOf(event, prefixes.input)) {
        const keys = keysFor(name, prefixes);
        const started = Date.now();
        const facts = (): FileFacts => ({
          requestId: context.awsRequestId,
          bucket,
          key: keys.input,
          durationMs: Date.now() - started,
        });
        try {
          const outcome = await new Job(objectsOf(client, bucket, keys), memory, deadline).run();
          if (outcome) telemetry.finished(facts(), outcome);
        } catch (error) {
          telemetry.failed(facts(), error);
          failures.push(`s3://${bucket}/${keys.input}: ${error}`);
        }
      }
    } finally {
      deadline.cancel();
      idle.push(memory);
    }
    if (failures.length > 0) throw new Error(failures.join("; "));
  };
}
