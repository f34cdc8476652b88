import { Readable } from "node:stream";
import { createSecureContext } from "node:tls";
import type { S3ClientConfig } from "@aws-sdk/client-s3";
import type { Context } from "aws-lambda";
import { createClient } from "./bucket/client.ts";
import { DEFAULT_PREFIXES, keysFor } from "./bucket/layout.ts";
import { objectsOf } from "./bucket/objects.ts";
import { Invocation } from "./invocation.ts";
import { runJob } from "./job.ts";
import { tuneCompiler } from "./v8/compiler.ts";

/** Just enough cases and lines for V8 to compile the parser's loop. */
const INPUT = Buffer.from(`8\n${`99 1003\n1 99 9\n1 2 1\n2 99 1\n${"12 34 5\n".repeat(1_000)}`.repeat(8)}`);

let rehearsal: Promise<void> | undefined;

/**
 * Readies the process, and makes a handler wait for that. It rehearses one job with nothing sent, so that the
 * lazy parts of Node and the SDK are set up during loading, when Lambda is reported to lend a whole core.
 */
export function warmedUp<Event, Result>(
  handler: (event: Event, context: Context) => Promise<Result>,
): (event: Event, context: Context) => Promise<Result> {
  // A rehearsal that fails costs only time, and a real job will say what is wrong.
  rehearsal ??= rehearse().catch(() => {});
  return async (event, context) => {
    await rehearsal;
    return handler(event, context);
  };
}

async function rehearse(): Promise<void> {
  tuneCompiler();
  createSecureContext();
  const handle = async ({ method }: { method: string }): Promise<object> => ({
    response: { statusCode: 200, headers: {}, body: Readable.from(method === "GET" ? [INPUT] : []) },
  });
  const client = createClient({ requestHandler: { handle } } as S3ClientConfig);
  using invocation = new Invocation({ getRemainingTimeInMillis: () => 10_000 } as Context, { canFanOut: false });
  await runJob(objectsOf(client, "rehearsal", keysFor("rehearsal", DEFAULT_PREFIXES)), invocation);
}
