import { setTimeout as sleep } from "node:timers/promises";
import { ListObjectsV2Command } from "@aws-sdk/client-s3";
import { type Stamp, sameStamp, stampOfInput } from "../../lambda/bucket/layout.ts";
import { type FileObjects, headObject, type S3Object } from "../../lambda/bucket/objects.ts";
import type { Deployment } from "./deployment.ts";
import { PollLimiter } from "./poll-limiter.ts";
import { type FinalStatus, getUploadStatus, isFinal, type UploadStatus } from "./upload-status.ts";

/** The delay before each poll of one file grows from the first value to the second. */
const FIRST_DELAY_MS = 150;
const MAX_DELAY_MS = 5_000;
const BACKOFF_RATE = 1.5;

/** One poll in this many makes extra requests, to check that a result can still come. */
const THOROUGH_EVERY = 4;

export class UploadReplaced extends Error {
  override readonly message = "another upload replaced it in the bucket before its result was fetched";
}

export class InputDeleted extends Error {
  override readonly message = "it has been deleted";
}

export interface WaitOptions {
  /** What to tell the user if no result comes in time. */
  readonly timeoutAdvice: string;
  /** In milliseconds since the epoch. By default --timeout from now. */
  readonly deadline?: number;
  /** The time of a report that the upload already has. Only a report with another time counts as its result. */
  readonly earlierReportAt?: Date;
  /** Whether the wait ends once a poll finds the input deleted. */
  readonly endsIfDeleted?: boolean;
}

/** Polls for the results of a batch. A result counts only if it carries the stamp of our own upload. */
export class ResultWaiter {
  private readonly deployment: Deployment;
  private waitingFiles = 0;
  private readonly limiter = new PollLimiter(() => this.waitingFiles);

  constructor(deployment: Deployment) {
    this.deployment = deployment;
  }

  /** Resolves once the upload has its output or its report. Throws if it cannot get one, and after the timeout. */
  async waitFor(file: FileObjects, stamp: Stamp, options: WaitOptions): Promise<FinalStatus> {
    const { timeoutMs, stopped } = this.deployment.session;
    const { deadline = Date.now() + timeoutMs } = options;
    let delayMs = FIRST_DELAY_MS;
    this.waitingFiles++;
    try {
      for (let count = 1; ; count++) {
        const remainingMs = Math.max(0, deadline - Date.now());
        await sleep(Math.min(delayMs, remainingMs), undefined, { signal: stopped });
        const status = await this.limiter.run(() => this.poll(file, stamp, { ...options, count, deadline }));
        if (isFinal(status)) return status;
        delayMs = Math.min(MAX_DELAY_MS, BACKOFF_RATE * delayMs);
      }
    } finally {
      this.waitingFiles--;
    }
  }

  /** Gets the upload's status, and throws where there is no use in polling again. */
  private async poll(
    file: FileObjects,
    stamp: Stamp,
    {
      count,
      deadline,
      timeoutAdvice,
      earlierReportAt,
      endsIfDeleted,
    }: WaitOptions & { count: number; deadline: number },
  ): Promise<UploadStatus> {
    const { session, concurrencyLimit } = this.deployment;
    const isLast = Date.now() >= deadline;
    const isThorough = isLast || count % THOROUGH_EVERY === 0;

    const status = await concurrencyLimit(() => this.getNewStatus(file, stamp, earlierReportAt));
    if (isFinal(status)) return status;
    if (status.state === "pending" && !isThorough) return status;

    const uploadedAt = await concurrencyLimit(requireLatestUpload, file.input, stamp);
    if (uploadedAt === undefined && endsIfDeleted) {
      // The result may have come since the look above, just before the input was deleted.
      const lastStatus = await concurrencyLimit(() => this.getNewStatus(file, stamp, earlierReportAt));
      if (isFinal(lastStatus)) return lastStatus;
      throw new InputDeleted();
    }
    if (status.state === "unreadable" && isThorough) {
      // An object from after our upload is our result. An older one may be unreadable only to us, and the function can
      // then replace it. If the function cannot read it either, the function fails, and we wait until the deadline.
      const isHopeless = isLast || (await concurrencyLimit(isWrittenSince, status.object, uploadedAt));
      if (isHopeless) throw status.error;
    }
    if (isLast) throw timedOut(file.output, session.timeoutMs, timeoutAdvice);
    return status;
  }

  /** The upload's status, which is "pending" while its only result is the earlier report. */
  private async getNewStatus(file: FileObjects, stamp: Stamp, earlierReportAt?: Date): Promise<UploadStatus> {
    // The time is read first. Read afterwards, a new report's time could be paired with the earlier one's text.
    const isReportEarlier = earlierReportAt !== undefined && (await isWrittenAt(file.report, earlierReportAt));
    const status = await getUploadStatus(file, stamp, this.deployment.session);
    return status.state === "refused" && isReportEarlier ? { state: "pending" } : status;
  }
}

async function isWrittenAt(object: S3Object, time: Date): Promise<boolean> {
  const headers = await headObject(object);
  return headers?.LastModified?.getTime() === time.getTime();
}

/** Throws if another upload has replaced ours. Resolves to the time of ours, or to undefined if it was deleted. */
async function requireLatestUpload(input: S3Object, stamp: Stamp): Promise<Date | undefined> {
  const headers = await headObject(input);
  if (headers && !sameStamp(stampOfInput(headers), stamp)) throw new UploadReplaced();
  return headers?.LastModified;
}

/** Goes by a listing, which gives the time even of an object that cannot be read. */
async function isWrittenSince({ client, location }: S3Object, time: Date | undefined): Promise<boolean> {
  const { Bucket, Key } = location;
  const listing = await client.send(new ListObjectsV2Command({ Bucket, Prefix: Key, MaxKeys: 1, EncodingType: "url" }));
  const writtenAt = listing.Contents?.[0]?.LastModified;
  return writtenAt !== undefined && time !== undefined && writtenAt >= time;
}

function timedOut({ location }: S3Object, timeoutMs: number, advice: string): Error {
  const url = `s3://${location.Bucket}/${location.Key}`;
  return new Error(`timed out after ${timeoutMs / 1_000} s: ${advice}. The output may yet appear at ${url}`);
}
