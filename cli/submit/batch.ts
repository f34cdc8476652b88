import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Download } from "../../lambda/bucket/download.ts";
import { type Stamp, sameStamp, stampOfResult } from "../../lambda/bucket/layout.ts";
import type { S3Object } from "../../lambda/bucket/objects.ts";
import { messageOf } from "../command.ts";
import { PipeClosed } from "../io.ts";
import type { Deployment } from "../remote/deployment.ts";
import { adviseCommand } from "../remote/folder.ts";
import { ObjectError } from "../remote/object-errors.ts";
import { ResultWaiter, UploadReplaced } from "../remote/result-waiter.ts";
import { describeRefusal, type FinalStatus } from "../remote/upload-status.ts";
import { type ConsumeChunks, type Destination, type RemoteOutput, Unwritable } from "./destinations.ts";
import type { LocalFile } from "./files.ts";
import type { Progress } from "./progress.ts";
import { findReusableUpload } from "./resume.ts";
import { upload } from "./upload.ts";

/** For how long a stopped run may go on aborting its uploads and deleting its partial files. */
const CLEAN_UP_MS = 10_000;

export interface BatchOptions {
  readonly deployment: Deployment;
  readonly destination: Destination;
  readonly progress: Progress;
  readonly resume: boolean;
}

/** Takes each file from its upload to its saved output, all at once and within the concurrency limit. */
export class Batch {
  private readonly options: BatchOptions;
  private readonly waiter: ResultWaiter;
  /** Printed only at the end. If every file has one, they have a common cause, and a single message says so. */
  private readonly objectFailures: { error: ObjectError; message: string }[] = [];

  constructor(options: BatchOptions) {
    this.options = options;
    this.waiter = new ResultWaiter(options.deployment);
  }

  /** Resolves once every file is solved or has failed. Throws the reason if the run is stopped before that. */
  async run(files: LocalFile[]): Promise<void> {
    const { deployment, progress } = this.options;
    const { session } = deployment;
    const allSettled = Promise.all(files.map((file) => this.runFile(file)));
    const cleanUpTimeIsOver = once(session.stopped, "abort").then(() => sleep(CLEAN_UP_MS));
    await Promise.race([allSettled, cleanUpTimeIsOver]);

    const attempted = files.filter(({ problem }) => !problem).length;
    if (attempted > 0 && this.objectFailures.length === attempted) session.stop(this.objectFailures[0].error.ifAllFail);
    if (session.stopped.aborted) {
      progress.printStopped();
      throw session.stopped.reason;
    }
    for (const { message } of this.objectFailures) progress.failed(message);
    progress.printTotals();
  }

  private async runFile(file: LocalFile): Promise<void> {
    const { destination, progress } = this.options;
    try {
      await destination(file, this.solve(file), progress);
      progress.solved();
    } catch (error) {
      this.recordFailure(file, error);
    }
  }

  /** Resolves once the file's output is in the bucket. Throws the report's message if the file was refused. */
  private async solve(file: LocalFile): Promise<RemoteOutput> {
    const { deployment, progress } = this.options;
    const { concurrencyLimit } = deployment;
    const objects = deployment.objectsOf(file.name);

    const uploaded = await concurrencyLimit(() => this.uploadOrReuse(file));
    progress.uploaded();
    const timeoutAdvice = adviceAtTimeout(deployment.folder);
    const status = uploaded.status ?? (await this.waiter.waitFor(objects, uploaded.stamp, { timeoutAdvice }));
    progress.foundResult();

    if (status.state === "refused") throw new Error(describeRefusal(status));
    return {
      download: (consume): Promise<void> =>
        concurrencyLimit(() => this.download(objects.output, uploaded.stamp, consume)),
    };
  }

  /** A reused upload comes with its status. */
  private async uploadOrReuse(file: LocalFile): Promise<{ stamp: Stamp; status?: FinalStatus }> {
    const { deployment, resume } = this.options;
    const reusable = resume ? await findReusableUpload(file, deployment) : undefined;
    return reusable ?? { stamp: await upload(file, deployment) };
  }

  private async download(output: S3Object, stamp: Stamp, consume: ConsumeChunks): Promise<void> {
    const { stopped, timeoutMs } = this.options.deployment.session;
    using download = await Download.open(output);
    if (!download || !sameStamp(stampOfResult(download.headers), stamp)) throw new UploadReplaced();
    await consume(download.chunks(stopped, timeoutMs));
  }

  private recordFailure(file: LocalFile, error: unknown): void {
    const { deployment, progress } = this.options;
    const { session } = deployment;
    // No other output could be saved either.
    if (error instanceof Unwritable) session.stop(error);
    // Neither of these is the file's own failure.
    if (error instanceof PipeClosed || session.stopped.aborted) return;

    const message = `${file.path}: ${messageOf(error)}`;
    // The destination may have wrapped the error, to add a remark.
    const objectError = [error, (error as Error).cause].find((each) => each instanceof ObjectError);
    if (objectError) this.objectFailures.push({ error: objectError, message });
    else progress.failed(message);
  }
}

function adviceAtTimeout(folder: string | undefined): string {
  return (
    `to see why, ${adviseCommand("retry --wait", folder)}, which prints the function's error. ` +
    "Or check that the stack uses this bucket and these prefixes, look in its failure queue, or raise --timeout"
  );
}
