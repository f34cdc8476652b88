import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { S3ClientConfig } from "@aws-sdk/client-s3";
import { defaultProvider } from "@aws-sdk/credential-provider-node";
import { type Attempt, explainFatal, isPassing } from "./faults.ts";
import { Network } from "./network.ts";

/** A first request that keeps failing is more likely a wrong setting than an outage. */
const FIRST_CONTACT_MS = 10_000;

/** The user pressed Ctrl-C, or the process was asked to end. */
export class Interrupted extends Error {
  override readonly name = "Interrupted";
  override readonly message = "interrupted";
}

type Middleware = <Args, Result>(
  next: (args: Args) => Promise<Result>,
  context: { commandName?: string },
) => (args: Args) => Promise<Result>;

/** One run's dealings with AWS. Its requests ride out passing faults, and a fault that all would meet stops it. */
export class Session {
  /** How long one request is retried. */
  readonly patienceMs: number;
  /** What every client needs. */
  readonly config: Pick<S3ClientConfig, "credentials" | "maxAttempts"> & { requestHandler: Network };
  private readonly controller = new AbortController();
  private hasReachedAws = false;

  constructor(patienceMs: number) {
    const { env } = process;
    // On Node 20 the SDK would print a paragraph about its future releases before every result.
    env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
    if (!env.AWS_REGION && env.AWS_DEFAULT_REGION) env.AWS_REGION = env.AWS_DEFAULT_REGION;

    this.patienceMs = patienceMs;
    const requestHandler = new Network(this.stopped);
    // The SDK's own second attempt is the one that corrects a wrong clock.
    this.config = {
      requestHandler,
      maxAttempts: 2,
      credentials: defaultProvider({ clientConfig: { requestHandler } }),
    };
    setMaxListeners(0, this.stopped);
  }

  /** Its reason is what to tell the user. */
  get stopped(): AbortSignal {
    return this.controller.signal;
  }

  stop(reason: Error): void {
    this.controller.abort(reason);
  }

  /** A middleware for one client, whose operations need the given permissions. */
  persist(target: string, permissionFor: (operation: string) => string): Middleware {
    return (next, { commandName = "" }) =>
      (args): ReturnType<typeof next> =>
        this.retry(() => next(args), { target, permission: permissionFor(commandName.replace(/Command$/, "")) });
  }

  /** Repeats a request while its fault may pass, and stops the run if every other would meet that fault too. */
  async retry<T>(request: () => Promise<T>, attempt: Attempt): Promise<T> {
    let failingSince: number | undefined;
    for (let pauseMs = 100; ; pauseMs = Math.min(2_000, 2 * pauseMs)) {
      try {
        const result = await request();
        this.hasReachedAws = true;
        return result;
      } catch (error) {
        failingSince ??= Date.now();
        const patienceMs = this.hasReachedAws ? this.patienceMs : Math.min(this.patienceMs, FIRST_CONTACT_MS);
        if (!isPassing(error) || Date.now() - failingSince >= patienceMs) {
          const explanation = explainFatal(error, attempt);
          if (explanation) this.stop(new Error(explanation));
          throw this.stopped.reason ?? error;
        }
        await sleep(pauseMs, undefined, { signal: this.stopped }).catch(() => this.stopped.throwIfAborted());
      }
    }
  }
}
