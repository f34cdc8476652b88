import { createSecureContext } from "node:tls";
import type { S3Client } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { uploadEvent } from "../bucket/event.ts";
import { DEFAULT_PREFIXES } from "../bucket/layout.ts";
import { createHandler } from "../handler.ts";
import type { RehearsalResult } from "../telemetry.ts";
import { redirectToFakeS3 } from "./fake-s3.ts";
import { rehearsalInput } from "./input.ts";

const JOBS = 2;

/**
 * With a whole core, loading reaches the rehearsal in about 0.3 s. A process that is this old by then has a slow core,
 * on which a rehearsal would gain nothing and could overrun the 10 s that Lambda allows for loading.
 */
const MAX_UPTIME_SECONDS = 1.5;

/** After this long the rehearsal's requests fail. The job under way then ends within a second, for 3 s in all. */
const TIMEOUT_MS = 2_000;

/**
 * Warms up the process: runs two jobs against a fake S3, so that the first real job finds its code compiled. Await it
 * while the module loads, when Lambda is reported to lend a whole core. An invocation at 128 MB has 7% of one.
 */
export async function rehearse(client: S3Client): Promise<RehearsalResult> {
  const reason = reasonToSkip();
  if (reason) return { outcome: "skipped", reason };

  const startedAt = Date.now();
  const timeout = new AbortController();
  using _timer = setTimeout(() => timeout.abort(), TIMEOUT_MS);
  try {
    // Loads the root certificates, which the first real request would otherwise wait for.
    createSecureContext();
    await runJobs(client, timeout.signal);
    return { outcome: "done", reason: `${JOBS} jobs ran in ${Date.now() - startedAt} ms` };
  } catch (error) {
    // A cause that matters, such as missing credentials, fails the first real job too, which then reports it.
    return { outcome: "failed", reason: timeout.signal.aborted ? `timed out after ${TIMEOUT_MS} ms` : `${error}` };
  }
}

function reasonToSkip(): string | undefined {
  if (process.env.HYPERLOOP_NO_REHEARSAL) return "HYPERLOOP_NO_REHEARSAL is set";
  // Tracing layers start through this variable, and would record the rehearsal's requests.
  if (process.env.AWS_LAMBDA_EXEC_WRAPPER) return "AWS_LAMBDA_EXEC_WRAPPER is set";
  if (process.uptime() > MAX_UPTIME_SECONDS) return `loading has already taken over ${MAX_UPTIME_SECONDS} s`;
  return undefined;
}

async function runJobs(client: S3Client, abortSignal: AbortSignal): Promise<void> {
  const silent = { finished: (): void => {}, failed: (): void => {} };
  const handler = createHandler({ client, prefixes: DEFAULT_PREFIXES, telemetry: silent });
  const context = { getRemainingTimeInMillis: () => 900_000 } as Context;
  using cleanUp = new DisposableStack();
  await redirectToFakeS3(client, { input: Buffer.from(rehearsalInput()), abortSignal }, cleanUp);
  for (let job = 0; job < JOBS; job++) await handler(uploadEvent("rehearsal", "input/rehearsal"), context);
}
