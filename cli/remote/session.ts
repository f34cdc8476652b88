import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { operationOf } from "../../lambda/bucket/errors.ts";
import { joinLines } from "../command.ts";
import type { AccountFlags } from "./cdk-settings.ts";
import { signIn, signInAdviceFor } from "./credentials.ts";
import { explainFatal, isTransient, type RequestLabel } from "./errors.ts";
import { Network } from "./network.ts";
import type { CredentialProvider } from "./renewal.ts";
import { exportProfile } from "./sdk-environment.ts";
import { type AwsSettings, readAwsSettings } from "./settings.ts";

/** For how long a run's first request is retried. If it keeps failing, a wrong setting is likelier than an outage. */
const FIRST_REQUEST_TIMEOUT_MS = 10_000;
const FIRST_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 2_000;

/** The session does the retrying. The SDK still gets a second attempt, since that is how it corrects a wrong clock. */
const SDK_ATTEMPTS = 2;

/** The shape of a middleware of the SDK, for any client. */
export type Middleware = <Args extends { input: object }, Result>(
  next: (args: Args) => Promise<Result>,
  context: { commandName?: string },
) => (args: Args) => Promise<Result>;

export interface RetryOptions extends RequestLabel {
  /**
   * Asked about an error that would stop the whole run. If it resolves to an error, only this request fails, with that
   * one. `explanation` is what the user would have been told.
   */
  readonly isolate?: (error: unknown, explanation: string) => Promise<Error | undefined>;
}

interface ClientConfig {
  readonly region: string;
  readonly requestHandler: Network;
  readonly maxAttempts: number;
  readonly credentials?: CredentialProvider;
}

/** One run's access to AWS. It retries transient errors, and stops the run at an error that all requests would meet. */
export class Session {
  /** From --timeout: for how long one request is retried, and one result is waited for. */
  readonly timeoutMs: number;
  private readonly settings: AwsSettings;
  private readonly controller = new AbortController();
  private readonly network: Network;
  private credentials?: CredentialProvider;
  private hasSucceededOnce = false;

  private constructor(timeoutMs: number, settings: AwsSettings) {
    this.timeoutMs = timeoutMs;
    this.settings = settings;
    this.network = new Network(this.stopped, settings, timeoutMs);
    // Every file of a batch listens to this signal, and Node would warn from the eleventh on.
    setMaxListeners(0, this.stopped);
  }

  /** Signs in to the account and region that the CDK CLI would use. */
  static async open(flags: AccountFlags, timeoutMs: number): Promise<Session> {
    const settings = await readAwsSettings(flags);
    if (settings.profile) exportProfile(settings.profile);
    const session = new Session(timeoutMs, settings);
    await session.signIn();
    return session;
  }

  /** What to construct any client with. */
  get clientConfig(): ClientConfig {
    const { settings, network, credentials } = this;
    return { region: settings.region, requestHandler: network, maxAttempts: SDK_ATTEMPTS, credentials };
  }

  /** Aborted once the run has been stopped. Its `reason` is the error to show the user. */
  get stopped(): AbortSignal {
    return this.controller.signal;
  }

  /** Only the first call counts. */
  stop(reason: Error): void {
    this.controller.abort(reason);
  }

  /** A middleware that sends each request of a client through `retry`. */
  retryMiddleware<Input>(optionsFor: (operation: string, input: Input) => RetryOptions): Middleware {
    return (next, { commandName }) =>
      (args): ReturnType<typeof next> =>
        this.retry(() => next(args), optionsFor(operationOf(commandName), args.input as Input));
  }

  /** Repeats a request while it fails with transient errors, for up to the timeout. */
  async retry<T>(request: () => Promise<T>, options: RetryOptions): Promise<T> {
    let failingSince: number | undefined;
    for (let backoffMs = FIRST_BACKOFF_MS; ; backoffMs = Math.min(MAX_BACKOFF_MS, 2 * backoffMs)) {
      try {
        const result = await request();
        this.hasSucceededOnce = true;
        return result;
      } catch (error) {
        failingSince ??= Date.now();
        const mayRetry = isTransient(error) && Date.now() - failingSince < this.retryForMs;
        if (!mayRetry) {
          const failure = await this.giveUp(error, options);
          // Once the run is stopped, every request fails for that one reason.
          this.stopped.throwIfAborted();
          throw failure;
        }
        await sleep(backoffMs, undefined, { signal: this.stopped }).catch(() => this.stopped.throwIfAborted());
      }
    }
  }

  private get retryForMs(): number {
    return this.hasSucceededOnce ? this.timeoutMs : Math.min(this.timeoutMs, FIRST_REQUEST_TIMEOUT_MS);
  }

  /** Stops the run if every other request would meet the same error. Resolves to the error for this request. */
  private async giveUp(error: unknown, options: RetryOptions): Promise<unknown> {
    const explanation = explainFatal(error, options, signInAdviceFor(this.settings));
    if (explanation === undefined) {
      // The SDK's message has several lines where it cannot parse a response, such as a gateway's error page.
      if (error instanceof Error) error.message = joinLines(error.message);
      return error;
    }

    const isolated = await options.isolate?.(error, explanation);
    if (isolated) return isolated;

    const fatal = new Error(explanation);
    this.stop(fatal);
    return fatal;
  }

  private async signIn(): Promise<void> {
    const retrySts = this.retryMiddleware((operation, input: { RoleArn?: string }) => ({
      target: `role "${input.RoleArn}"`,
      permission: `sts:${operation}`,
      // A renewal that fails must not stop the run while the role's session lasts.
      isolate: async (_, explanation) => new Error(explanation),
    }));
    this.credentials = await signIn(this.settings, {
      clientConfig: { requestHandler: this.network, maxAttempts: SDK_ATTEMPTS },
      clientPlugins: [{ applyToStack: (stack): void => stack.add(retrySts) }],
    });
    // STS may be in another region, so its response does not show that the settings are right.
    this.hasSucceededOnce = false;
  }
}
