// `retry --wait`: runs the function for each input, and says how each ended.
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { type Stamp, stampOfInput } from "../../lambda/bucket/layout.ts";
import { type FileObjects, headObject, TIME_RESOLUTION_MS } from "../../lambda/bucket/objects.ts";
import { EXIT, messageOf } from "../command.ts";
import type { Deployment } from "../remote/deployment.ts";
import type { InputEntry } from "../remote/list-inputs.ts";
import { InputDeleted, ResultWaiter, UploadReplaced } from "../remote/result-waiter.ts";
import { describeRefusal } from "../remote/upload-status.ts";
import { type RetryOutcome, RetryProgress } from "./progress.ts";
import type { InvocationResult, RemoteFunction } from "./remote-function.ts";

const ADVICE_AFTER_RETURN =
  "the function returned, and no result came. With fan-out, look in the stack's failure queue, or raise --timeout. " +
  "Without it, check that the function uses these prefixes";
const ADVICE_WITHOUT_RESPONSE =
  "Lambda did not say how the function ended, and it may still be running. Look in its log, or raise --timeout";

/** How long after the function has returned a result counts as late. Without fan-out, it is there at the return. */
const LATE_RESULT_MS = 10_000;

/** The bucket just before an invocation. */
interface Before {
  readonly stamp: Stamp;
  /** The time of the report with which the input has been refused, if it has. */
  readonly earlierReportAt?: Date;
}

export class WaitingRetry implements Disposable {
  private readonly deployment: Deployment;
  private readonly lambda: RemoteFunction;
  private readonly inputs: InputEntry[];
  private readonly waiter: ResultWaiter;
  private readonly progress: RetryProgress;

  constructor(deployment: Deployment, lambda: RemoteFunction, inputs: InputEntry[]) {
    this.deployment = deployment;
    this.lambda = lambda;
    this.inputs = inputs;
    this.waiter = new ResultWaiter(deployment);
    this.progress = new RetryProgress(inputs.length);
  }

  /** Resolves to the exit code. Throws at an error that every input would meet. */
  async run(): Promise<number> {
    const { progress } = this;
    const { session, concurrencyLimit } = this.deployment;
    // In the requests' own queue, the first input's result would wait behind the invocations of all the others.
    const inputLimit = pLimit(concurrencyLimit.concurrency);
    try {
      await inputLimit.map(this.inputs, async (input) => {
        const outcome = await this.retryInput(input);
        session.stopped.throwIfAborted();
        progress.printOutcome(input.name, outcome);
      });
    } catch (error) {
      session.stop(error as Error);
      progress.printStopped();
      throw session.stopped.reason;
    }
    progress.printTotals();
    return progress.areAllSolved ? EXIT.ok : EXIT.refused;
  }

  [Symbol.dispose](): void {
    this.progress[Symbol.dispose]();
  }

  /** Throws only Lambda's errors. One of S3's fails this input alone, unless it has stopped the run. */
  private async retryInput({ name, state, message = "" }: InputEntry): Promise<RetryOutcome> {
    if (state === "unreadable") return { state: "failed", cause: message };
    const file = this.deployment.objectsOf(name);
    let before: Before;
    try {
      before = await readBefore(file, { isRefused: state === "refused" });
    } catch (error) {
      return { state: "failed", cause: messageOf(error) };
    }

    const invocation = await this.lambda.invokeSync(name, (text) => this.progress.printMessage(text));
    if (invocation.kind === "failed") return { state: "failed", cause: invocation.error };
    return this.waitForResult(name, file, before, invocation);
  }

  private async waitForResult(
    name: string,
    file: FileObjects,
    { stamp, earlierReportAt }: Before,
    invocation: Exclude<InvocationResult, { kind: "failed" }>,
  ): Promise<RetryOutcome> {
    const deadline = invocation.sentAt + this.deployment.session.timeoutMs;
    if (invocation.kind === "no-response" && Date.now() < deadline) this.progress.disconnected(name, invocation.reason);
    const hasReturned = invocation.kind === "returned";
    const timeoutAdvice = hasReturned ? ADVICE_AFTER_RETURN : ADVICE_WITHOUT_RESPONSE;
    const sayResultIsLate = (): void => this.progress.resultIsLate(name, this.deployment.functionPrefixes);
    const lateTimer = hasReturned ? setTimeout(sayResultIsLate, LATE_RESULT_MS) : undefined;
    try {
      const options = { deadline, timeoutAdvice, earlierReportAt, endsIfDeleted: true };
      const status = await this.waiter.waitFor(file, stamp, options);
      return status.state === "solved" ? status : { state: "refused", cause: describeRefusal(status) };
    } catch (error) {
      if (error instanceof UploadReplaced) return { state: "failed", cause: "another upload has replaced it" };
      return { state: "failed", cause: messageOf(error) };
    } finally {
      clearTimeout(lateTimer);
    }
  }
}

async function readBefore(file: FileObjects, { isRefused }: { isRefused: boolean }): Promise<Before> {
  const input = await headObject(file.input);
  if (!input) throw new InputDeleted();
  const stamp = stampOfInput(input);
  if (!isRefused) return { stamp };

  // A new report can have the same stamp and the same bytes. The pause makes sure that it has a later time.
  const report = await headObject(file.report);
  await sleep(TIME_RESOLUTION_MS);
  return { stamp, earlierReportAt: report?.LastModified };
}
