// The child process of LocalFunction. It loads a handler from its own folder as aws-lambda-ric 4 does, and calls it
// for each message.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { peakMiB } from "./peak-memory.ts";

export interface Request {
  readonly event: unknown;
}

export interface Invocation {
  readonly result?: unknown;
  /** What the handler threw, if it did. */
  readonly error?: string;
  readonly wallMs: number;
  /** Of all the process's threads, since the last reply: Lambda freezes what is left running until the next call. */
  readonly cpuMs: number;
  /** Since the process started. */
  readonly peakMiB: number;
}

const TIMEOUT_MS = 900_000;

let countedCpuMs = 0;

function reply(started: number, outcome?: object): void {
  const { user, system } = process.cpuUsage();
  const cpuMs = (user + system) / 1000 - countedCpuMs;
  countedCpuMs += cpuMs;
  process.send?.({ ...outcome, wallMs: 1000 * (process.uptime() - started), cpuMs, peakMiB: peakMiB() });
}

const { existsSync } = process.getBuiltinModule("node:fs");
const files = ["", ".js", ".mjs", ".cjs"].map((extension) => join(import.meta.dirname, `index${extension}`));
const exported = await import(pathToFileURL(files.find(existsSync) ?? "index").href);
const handler = exported[process.argv[2]] ?? exported.default[process.argv[2]];
// Loading ends here. The runtime client asks for its first event at once, and waits for no other promise.
reply(0);

process.on("message", async ({ event }: Request) => {
  const deadline = Date.now() + TIMEOUT_MS;
  const context = {
    awsRequestId: `local-${deadline}`,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    getRemainingTimeInMillis: (): number => deadline - Date.now(),
  };
  const started = process.uptime();
  const outcome = await handler(event, context).then(
    (result: unknown) => ({ result }),
    (error: unknown) => ({ error: String(error) }),
  );
  reply(started, outcome);
});
process.on("disconnect", () => process.exit());
