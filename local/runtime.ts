// The child process of LocalFunction: loads index.js from its own folder, and calls the named handler for each message.
import { join } from "node:path";
import { peakMiB } from "./peak-memory.ts";

export interface Request {
  readonly event: unknown;
}

export interface Invocation {
  readonly result?: unknown;
  /** What the handler threw, if it did. */
  readonly error?: string;
  readonly wallMs: number;
  /** Of all the process's threads. */
  readonly cpuMs: number;
  /** Since the process started. */
  readonly peakMiB: number;
}

const TIMEOUT_MS = 900_000;

const handler = require(join(__dirname, "index.js"))[process.argv[2]];

function measure(started: number, cpuBefore?: NodeJS.CpuUsage): Invocation {
  const { user, system } = process.cpuUsage(cpuBefore);
  return { wallMs: 1000 * (process.uptime() - started), cpuMs: (user + system) / 1000, peakMiB: peakMiB() };
}

process.on("message", async ({ event }: Request) => {
  const deadline = Date.now() + TIMEOUT_MS;
  const context = {
    awsRequestId: `local-${deadline}`,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    getRemainingTimeInMillis: (): number => deadline - Date.now(),
  };
  const [started, cpuBefore] = [process.uptime(), process.cpuUsage()];
  const outcome = await handler(event, context).then(
    (result: unknown) => ({ result }),
    (error: unknown) => ({ error: String(error) }),
  );
  process.send?.({ ...outcome, ...measure(started, cpuBefore) });
});
process.on("disconnect", () => process.exit());
// After the promises that loading has set off, which belong to it.
setImmediate(() => process.send?.(measure(0)));
