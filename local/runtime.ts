// The child process of LocalFunction. It loads a handler from its own folder as aws-lambda-ric 4 does, and calls it
// for each message.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { peakMiB } from "./peak-memory.ts";

export interface InvokeRequest {
  readonly event: unknown;
}

/** How an invocation ended, and what it cost. */
export interface InvokeResult {
  readonly result?: unknown;
  /** What the handler threw, if it did. */
  readonly error?: string;
  readonly wallMs: number;
  /**
   * The CPU time of all threads since the last reply. That includes work left over from the last invocation, which
   * Lambda would have frozen until this one.
   */
  readonly cpuMs: number;
  /** The peak resident memory since the process started. */
  readonly peakMiB: number;
}

const TIMEOUT_MS = 900_000;

let countedCpuMs = 0;

/** `startedAt` is the process's uptime in seconds when the work began. */
function reply(startedAt: number, outcome?: Pick<InvokeResult, "result" | "error">): void {
  const { user, system } = process.cpuUsage();
  const cpuMs = (user + system) / 1000 - countedCpuMs;
  countedCpuMs += cpuMs;
  process.send?.({ ...outcome, wallMs: 1000 * (process.uptime() - startedAt), cpuMs, peakMiB: peakMiB() });
}

/** Lambda's Node is AWS's own build, whose OpenSSL has no pre-shared keys. Such a Node lacks these two methods. */
function removePreSharedKeys(): void {
  const { binding } = process as unknown as { binding(name: string): { TLSWrap: { prototype: object } } };
  const { prototype } = binding("tls_wrap").TLSWrap;
  for (const method of ["enablePskCallback", "setPskIdentityHint"]) Reflect.deleteProperty(prototype, method);
}

removePreSharedKeys();

// An `import` of node:fs would also load its streams and promises, and add to the memory that is measured.
const { existsSync } = process.getBuiltinModule("node:fs");
const files = ["", ".js", ".mjs", ".cjs"].map((extension) => join(import.meta.dirname, `index${extension}`));
const exported = await import(pathToFileURL(files.find(existsSync) ?? "index").href);
const handlerName = process.argv[2];
const handler = exported[handlerName] ?? exported.default[handlerName];
// Loading ends here. The runtime client asks for its first event at once, and waits for no other promise.
reply(0);

process.on("message", async ({ event }: InvokeRequest) => {
  const deadline = Date.now() + TIMEOUT_MS;
  const context = {
    awsRequestId: `local-${deadline}`,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    getRemainingTimeInMillis: (): number => deadline - Date.now(),
  };
  const startedAt = process.uptime();
  const outcome = await handler(event, context).then(
    (result: unknown) => ({ result }),
    (error: unknown) => ({ error: String(error) }),
  );
  reply(startedAt, outcome);
});
process.on("disconnect", () => process.exit());
