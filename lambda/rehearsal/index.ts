import type { S3Client } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { uploadEvent } from "../bucket/event.ts";
import { DEFAULT_PREFIXES } from "../bucket/layout.ts";
import { createHandler } from "../handler.ts";
import { Telemetry } from "../telemetry.ts";
import { tuneCompiler } from "../v8/compiler.ts";
import { rehearsalInput } from "./input.ts";
import { divert } from "./stage.ts";

/** Lambda gives loading 10 s. */
const LATEST_START_SECONDS = 5;

/**
 * Runs two jobs that never leave the process, so that the first real one finds everything compiled. Await it while
 * the module loads: Lambda is reported to lend a whole core then, where a call at 128 MB has 7% of one.
 */
export async function rehearse(client: S3Client): Promise<void> {
  const handler = createHandler({ client, prefixes: DEFAULT_PREFIXES, telemetry: new Telemetry() });
  const context = { getRemainingTimeInMillis: () => 900_000 } as Context;
  tuneCompiler();
  try {
    using _ = await divert(client, Buffer.from(rehearsalInput()));
    for (let job = 0; job < 2 && process.uptime() < LATEST_START_SECONDS; job++) {
      await handler(uploadEvent("rehearsal", "input/rehearsal"), context);
    }
  } catch {
    // It has cost only time, and a real job will say what is wrong.
  }
}
