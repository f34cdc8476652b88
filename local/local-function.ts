import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { DEFAULT_PREFIXES } from "../lambda/bucket/layout.ts";
import { DEFAULT_MEMORY_MB, prefixEnvironment } from "../lambda/bucket/settings.ts";
import { HEAP_ENVIRONMENT } from "../lambda/v8/heap.ts";
import { childEnvironment } from "./environment.ts";
import type { InvokeRequest, InvokeResult } from "./runtime.ts";
import type { Endpoint } from "./s3-server.ts";
import { createTemporaryFolder, removeTemporaryFolder } from "./temporary-folders.ts";

export const BUNDLE = join(import.meta.dirname, "..", "dist", "function");

/** The flags that Lambda's bootstrap always gives Node 24. */
const BOOTSTRAP_FLAGS = [
  "--expose-gc",
  "--max-http-header-size=81920",
  "--no-experimental-detect-module",
  "--no-experimental-require-module",
];

/** How Lambda starts Node at 128 MB. It sets neither heap size if the function's environment names one. */
function lambdaFlags({ NODE_OPTIONS = "" }: Record<string, string>): string[] {
  if (/--max-(semi|old)-space-size/.test(NODE_OPTIONS)) return BOOTSTRAP_FLAGS;
  return [...BOOTSTRAP_FLAGS, "--max-semi-space-size=2", "--max-old-space-size=116"];
}

export interface LocalFunctionOptions {
  readonly endpoint?: Endpoint;
  /** A folder with an index.js that exports `handler`. By default the bundle that the stack ships. */
  readonly code?: string;
  /** The export to call, if not `handler`. */
  readonly handler?: string;
  /** For Node, in place of those that Lambda gives it. */
  readonly flags?: string[];
  readonly environment?: Record<string, string>;
}

/** A function's code in a process of its own, far from any node_modules, and warm between invocations. */
export class LocalFunction implements AsyncDisposable {
  /** What it took to start Node and load the code. */
  readonly ready: Promise<InvokeResult>;
  private output = "";
  private readonly folder = createTemporaryFolder("hyperloop-function-");
  readonly child: ChildProcess;
  private readonly closed: Promise<unknown>;
  /** Settles when the last invocation has ended. */
  private queue: Promise<unknown>;

  constructor({ endpoint, code = BUNDLE, handler = "handler", flags, environment }: LocalFunctionOptions) {
    const runtime = join(this.folder, "runtime.mjs");
    const certificate = join(this.folder, "certificate.pem");
    cpSync(code, this.folder, { recursive: true });
    // Compiled first, because stripping types at run time would add to the memory being measured.
    buildSync({
      entryPoints: [join(import.meta.dirname, "runtime.ts")],
      outfile: runtime,
      bundle: true,
      platform: "node",
      format: "esm",
    });
    if (endpoint?.certificate) writeFileSync(certificate, endpoint.certificate);

    const variables = { ...prefixEnvironment(DEFAULT_PREFIXES), ...HEAP_ENVIRONMENT, ...environment };
    this.child = fork(runtime, [handler], {
      cwd: this.folder,
      execArgv: flags ?? lambdaFlags(variables),
      stdio: ["ignore", "pipe", "pipe", "ipc"],
      env: {
        ...childEnvironment(endpoint?.url),
        NODE_EXTRA_CA_CERTS: endpoint?.certificate && certificate,
        AWS_LAMBDA_FUNCTION_MEMORY_SIZE: `${DEFAULT_MEMORY_MB}`,
        NODE_COMPILE_CACHE: undefined,
        TZ: ":UTC",
        ...variables,
      },
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding("utf8").on("data", (text: string) => {
        this.output += text;
      });
    }
    this.closed = once(this.child, "close");
    this.ready = this.reply();
    this.queue = this.ready;
  }

  /** All that the function has written to standard output and standard error. */
  get logs(): string {
    return this.output;
  }

  /** Invocations run one at a time, as they do in one Lambda environment. */
  invoke(event: unknown): Promise<InvokeResult> {
    const invocation = this.queue.then(() => {
      this.child.send({ event } satisfies InvokeRequest);
      return this.reply();
    });
    this.queue = invocation;
    return invocation;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.allSettled([this.ready]);
    this.child.kill();
    await this.closed;
    removeTemporaryFolder(this.folder);
  }

  private async reply(): Promise<InvokeResult> {
    const message = await Promise.race([once(this.child, "message"), this.closed.then(() => undefined)]);
    if (message) return message[0];
    const ending = this.child.signalCode ?? this.child.exitCode;
    throw new Error(`the function's process ended with ${ending}\n${this.logs}`);
  }
}
