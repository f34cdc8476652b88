import { setTimeout as sleep } from "node:timers/promises";
import { type InvocationType, InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { isErrorNamed } from "../../lambda/bucket/errors.ts";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import type { Deployment } from "../remote/deployment.ts";
import { summaryOf } from "../remote/errors.ts";
import {
  cannotStartFunction,
  describeFunctionError,
  isThrottled,
  mayBeAcceptedLater,
  mayStillBeRunning,
} from "./lambda-errors.ts";

/** The pause before each further try doubles from the first value to the second. */
const FIRST_PAUSE_MS = 100;
const MAX_PAUSE_MS = 1_000;

const ADVICE_WHEN_THROTTLED = "check its reserved concurrency, and the account's limit on concurrent executions";
const ADVICE_WHEN_UNABLE = "try again later, or look at the function's state in the Lambda console";

/** Gets a message for the user, once a run for each of Lambda's errors that is retried. */
type OnDelay = (message: string) => void;

/** How a synchronous invocation ended. `sentAt` is in milliseconds since the epoch. */
export type InvocationResult =
  | { readonly kind: "returned"; readonly sentAt: number }
  | { readonly kind: "failed"; readonly error: string }
  /** The connection broke or timed out while the function was running. */
  | { readonly kind: "no-response"; readonly sentAt: number; readonly reason: string };

/** The deployed function. Each invocation is for one input, with the event that S3 would have sent. */
export class RemoteFunction {
  private readonly name: string;
  private readonly region: string;
  private readonly deployment: Deployment;
  private readonly asyncClient: LambdaClient;
  /** When an invocation last ended, and so made room for one that is throttled. */
  private lastEndedAt = 0;
  private readonly namedErrors = new Set<string>();

  private constructor(name: string, region: string, deployment: Deployment) {
    this.name = name;
    this.region = region;
    this.deployment = deployment;
    this.asyncClient = new LambdaClient({ ...deployment.session.clientConfig, region });
  }

  static async of(name: string, deployment: Deployment): Promise<RemoteFunction> {
    // The function is in the bucket's region, since S3 triggers no other.
    return new RemoteFunction(name, await deployment.client.config.region(), deployment);
  }

  /** Resolves once Lambda has queued the event. */
  async invokeAsync(input: string, onDelay: OnDelay): Promise<void> {
    await this.untilAccepted(() => this.asyncClient.send(this.commandFor(input, "Event")), onDelay);
  }

  /** Resolves once the function has ended. A retry, as after a 500, may run it a second time, which does no harm. */
  invokeSync(input: string, onDelay: OnDelay): Promise<InvocationResult> {
    return this.untilAccepted(() => this.sendSync(input), onDelay);
  }

  /** Lambda's own errors are retried here, where they can be named. The session retries those of the network. */
  private untilAccepted<T>(send: () => Promise<T>, onDelay: OnDelay): Promise<T> {
    return this.withRetries(async () => {
      let delayedSince: number | undefined;
      for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(MAX_PAUSE_MS, 2 * pauseMs)) {
        try {
          const result = await send();
          this.lastEndedAt = Date.now();
          return result;
        } catch (error) {
          if (!mayBeAcceptedLater(error)) throw error;
          delayedSince ??= Date.now();
          if (!this.namedErrors.has(error.name)) onDelay(`${this.describeDelay(error)}, so this run keeps trying`);
          this.namedErrors.add(error.name);
          await this.pauseOrStop(error, delayedSince, pauseMs);
        }
      }
    });
  }

  private async sendSync(input: string): Promise<InvocationResult> {
    const client = this.newSyncClient();
    const sentAt = Date.now();
    try {
      const { FunctionError, Payload } = await client.send(this.commandFor(input, "RequestResponse"));
      if (!FunctionError) return { kind: "returned", sentAt };
      return { kind: "failed", error: describeFunctionError(Payload?.transformToString() || FunctionError) };
    } catch (error) {
      if (cannotStartFunction(error)) {
        this.stop(`Lambda cannot start function "${this.name}": ${error.name}: ${summaryOf(error)}`);
      }
      if (!mayStillBeRunning(error, Date.now() - sentAt)) throw error;
      return { kind: "no-response", sentAt, reason: summaryOf(error) };
    }
  }

  /**
   * It makes one attempt, since the SDK's second could run a slow file again. That attempt is also how the SDK corrects
   * a wrong clock, so this client takes the correction that S3's has made by now.
   */
  private newSyncClient(): LambdaClient {
    const { session, client: s3 } = this.deployment;
    const { systemClockOffset } = s3.config;
    return new LambdaClient({ ...session.clientConfig, region: this.region, maxAttempts: 1, systemClockOffset });
  }

  /** Stops the run once no invocation at all has got through for the whole timeout. */
  private async pauseOrStop(error: Error, delayedSince: number, pauseMs: number): Promise<void> {
    const { timeoutMs, stopped } = this.deployment.session;
    if (Date.now() - Math.max(delayedSince, this.lastEndedAt) >= timeoutMs) {
      const advice = isThrottled(error) ? ADVICE_WHEN_THROTTLED : ADVICE_WHEN_UNABLE;
      this.stop(`${this.describeDelay(error)}, and has been for ${timeoutMs / 1_000} s: ${advice}`);
    }
    await sleep(pauseMs, undefined, { signal: stopped });
  }

  private describeDelay(error: Error): string {
    if (isThrottled(error)) return `Lambda is throttling function "${this.name}" (${error.Reason ?? summaryOf(error)})`;
    return `Lambda is unable to run function "${this.name}" (${error.name}: ${summaryOf(error)})`;
  }

  private commandFor(input: string, type: InvocationType): InvokeCommand {
    const { bucket, prefixes } = this.deployment;
    const Payload = JSON.stringify(uploadEvent(bucket, prefixes.input + input));
    return new InvokeCommand({ FunctionName: this.name, InvocationType: type, Payload });
  }

  private async withRetries<T>(request: () => Promise<T>): Promise<T> {
    const label = { target: `function "${this.name}"`, permission: "lambda:InvokeFunction" };
    try {
      return await this.deployment.session.retry(request, label);
    } catch (error) {
      if (!isErrorNamed(error, "ResourceNotFoundException")) throw error;
      throw new Error(`there is no function "${this.name}" in ${this.region}`);
    }
  }

  /** Stops the whole run, for a cause that every input would meet. */
  private stop(message: string): never {
    const error = new Error(message);
    this.deployment.session.stop(error);
    throw error;
  }
}
