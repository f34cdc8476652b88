import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { S3Client } from "@aws-sdk/client-s3";
import { Upload } from "@aws-sdk/lib-storage";
import pLimit, { type LimitFunction } from "p-limit";
import { Download } from "../../lambda/bucket/download.ts";
import {
  describeLongKey,
  keyFits,
  keysFor,
  type Prefixes,
  type Stamp,
  sameStamp,
  stampOfInput,
  stampOfResult,
  UPLOAD_ID,
} from "../../lambda/bucket/layout.ts";
import { type FileObjects, head, holds, objectsOf, type S3Object } from "../../lambda/bucket/objects.ts";
import type { Report } from "../../lambda/bucket/report.ts";
import type { LocalFile } from "./files.ts";

const REPLACED = "another upload replaced it in the bucket before its result was fetched";

/** Downloads a finished output into a consumer. */
export type Output = (consume: (chunks: AsyncIterable<Uint8Array>) => Promise<void>) => Promise<void>;

export interface RemoteOptions {
  readonly client: S3Client;
  readonly bucket: string;
  readonly prefixes: Prefixes;
  readonly concurrency: number;
  readonly timeoutSeconds: number;
}

/** The deployed solver, as its bucket shows it. A result counts only if it carries the stamp of our upload. */
export class Remote {
  private readonly options: RemoteOptions;
  private readonly limit: LimitFunction;

  constructor(options: RemoteOptions) {
    this.options = options;
    this.limit = pLimit(options.concurrency);
  }

  upload(file: LocalFile): Promise<Stamp> {
    return this.limit(async () => {
      const objects = this.objectsOf(file);
      const tooLong = Object.values(objects).find(({ at }) => !keyFits(at.Key));
      if (tooLong) throw new Error(describeLongKey(tooLong.at.Key));

      // The ETag alone would not tell this upload from an earlier one of the same bytes.
      const Metadata = { [UPLOAD_ID]: randomUUID() };
      const Body = file.path === "-" ? process.stdin : createReadStream(file.path);
      try {
        const { client, at } = objects.input;
        const { ETag } = await new Upload({ client, params: { ...at, Body, Metadata }, queueSize: 1 }).done();
        return stampOfInput({ ETag, Metadata });
      } finally {
        Body.destroy();
      }
    });
  }

  /** Waits for the result of an upload, and throws its report if it is one. */
  async awaitOutput(file: LocalFile, stamp: Stamp): Promise<Output> {
    const { input, output, report } = this.objectsOf(file);
    const deadline = Date.now() + 1000 * this.options.timeoutSeconds;
    for (let pauseMs = 200; ; pauseMs = Math.min(5_000, 1.5 * pauseMs)) {
      await sleep(Math.max(0, Math.min(pauseMs, deadline - Date.now())));
      const isLastLook = Date.now() >= deadline;
      if (await this.limit(holds, output, stamp)) return (consume): Promise<void> => this.fetch(output, stamp, consume);
      if (await this.limit(holds, report, stamp)) {
        const { code, message } = (await this.fetch(report, stamp, json)) as Report;
        throw new Error(`${message} [${code}]`);
      }
      const current = await this.limit(head, input);
      if (current && !sameStamp(stampOfInput(current), stamp)) throw new Error(REPLACED);
      if (isLastLook) throw new Error(this.timeoutAdvice(output));
    }
  }

  private fetch<T>(
    result: S3Object,
    stamp: Stamp,
    consume: (chunks: AsyncIterable<Uint8Array>) => Promise<T>,
  ): Promise<T> {
    return this.limit(async () => {
      const download = await Download.open(result);
      try {
        if (!download || !sameStamp(stampOfResult(download.headers), stamp)) throw new Error(REPLACED);
        return await consume(download.chunks(new AbortController().signal));
      } finally {
        download?.[Symbol.dispose]();
      }
    });
  }

  private timeoutAdvice({ at }: S3Object): string {
    const advice =
      "check that the stack uses this bucket and these prefixes, look in its failure queue, or raise --timeout";
    return `timed out after ${this.options.timeoutSeconds} s: ${advice}. The output may yet appear at s3://${at.Bucket}/${at.Key}`;
  }

  private objectsOf({ name }: LocalFile): FileObjects {
    const { client, bucket, prefixes } = this.options;
    return objectsOf(client, bucket, keysFor(name, prefixes));
  }
}
