import type { S3Client } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { uploadEvent } from "../bucket/event.ts";
import { DEFAULT_PREFIXES } from "../bucket/layout.ts";
import { createHandler } from "../handler.ts";
import { tuneCompiler } from "../v8/compiler.ts";
import { rehearsalInput } from "./input.ts";
import { divert } from "./stage.ts";

/** A whole core gets here in 0.3 s. On a slower one a rehearsal gains nothing, and loading has only 10 s. */
const LATEST_START_SECONDS = 1.5;
/** Of its 3 s, the last is for the job in hand to end. */
const CUT_OFF_MS = 2_000;

/**
 * Runs two jobs that never leave the process, so that the first real one finds everything compiled. Await it while
 * the module loads: Lambda is reported to lend a whole core then, where a call at 128 MB has 7% of one.
 */
export async function rehearse(client: S3Client): Promise<void> {
  tuneCompiler();
  // A wrapper is how a tracing layer starts, and that would record each request.
  const { AWS_LAMBDA_EXEC_WRAPPER, HYPERLOOP_NO_REHEARSAL } = process.env;
  if (AWS_LAMBDA_EXEC_WRAPPER || HYPERLOOP_NO_REHEARSAL || process.uptime() > LATEST_START_SECONDS) return;

  const telemetry = { finished: (): void => {}, failed: (): void => {} };
  const handler = createHandler({ client, prefixes: DEFAULT_PREFIXES, telemetry });
  const context = { getRemainingTimeInMillis: () => 900_000 } as Context;
  try {
    using stack = new DisposableStack();
    await divert(client, Buffer.from(rehearsalInput()), CUT_OFF_MS, stack);
    for (let job = 0; job < 2; job++) await handler(uploadEvent("rehearsal", "input/rehearsal"), context);
  } catch {
    // It has cost only time, and a real job will say what is wrong.
  }
}
