import { PutObjectCommand } from "@aws-sdk/client-s3";
import { InputError } from "./core/input-error.ts";
import { solveFile } from "./core/solve-file.ts";
import type { Deadline } from "./deadline.ts";
import { Download } from "./download.ts";
import { describeLongKey, keyFits, resultMetadata, type Stamp, sameStamp, stampOfInput } from "./layout.ts";
import { type Refusal, reportOf } from "./report.ts";
import { type FileObjects, head, holds, isNamed, remove, type S3Object } from "./s3.ts";
import type { Scratch } from "./scratch.ts";
import { Upload } from "./upload.ts";

const MAX_PASSES = 5;

export interface Progress {
  cases: number;
  /** Of input, after decompression. */
  bytes: number;
}

/** The result that a job left in the bucket: an output, unless there is a refusal. */
export interface Outcome extends Progress {
  readonly refusal?: Refusal;
}

/**
 * Leaves one input with exactly one result, which belongs to its latest upload.
 *
 * Jobs for one key may overlap, in any order. So each solves whatever the key holds now, writes one
 * result, deletes the other, and then confirms that both its input and its result still stand. If not, it
 * starts over. Whichever job writes last has therefore seen that what it left is right.
 */
export class Job {
  private readonly input: S3Object;
  private readonly output: S3Object;
  private readonly report: S3Object;
  private readonly scratch: Scratch;
  private readonly deadline: Deadline;

  constructor({ input, output, report }: FileObjects, scratch: Scratch, deadline: Deadline) {
    this.input = input;
    this.output = output;
    this.report = report;
    this.scratch = scratch;
    this.deadline = deadline;
  }

  /** Resolves to undefined where there is nothing to solve. Throws where Lambda should try again. */
  async run(): Promise<Outcome | undefined> {
    for (let pass = 1; pass <= MAX_PASSES; pass++) {
      const download = await Download.open(this.input);
      if (!download) return undefined;
      try {
        if (this.input.at.Key.endsWith("/") && download.headers.ContentLength === 0) return undefined;
        const outcome = await this.pass(download, pass === 1);
        if (outcome) return outcome;
      } catch (error) {
        // NoSuchUpload: a completion that was sent twice, because the first answer was lost.
        if (!isNamed(error, "ObjectChanged", "NoSuchUpload")) throw error;
      } finally {
        download.close();
      }
    }
    throw new Error(`the input or its result changed during each of ${MAX_PASSES} attempts`);
  }

  /** Resolves to undefined where it must be repeated. */
  private async pass(download: Download, isFirst: boolean): Promise<Outcome | undefined> {
    const { scratch, deadline, output } = this;
    if (!keyFits(output.at.Key)) throw new Error(`cannot write the output: ${describeLongKey(output.at.Key)}`);
    const stamp = stampOfInput(download.headers);
    const headers = { ContentType: "text/plain", Metadata: resultMetadata(stamp) };
    const upload = new Upload(this.output, { headers, buffer: scratch.partBuffer, signal: deadline.signal });
    try {
      const outcome = await this.solve(download, upload);
      const isLate = outcome.refusal?.code === "OUT_OF_TIME";
      if (isLate && !isFirst) throw new Error("the input changed, and too little time was left to solve it again");
      if (!(await this.inputIs(stamp))) return undefined;

      // Running out of time is no reason to replace what a duplicate event has solved.
      const refusal = isLate && (await holds(this.output, stamp)) ? undefined : outcome.refusal;
      if (refusal) await this.writeReport(refusal, stamp);
      else if (!isLate) await upload.commit();
      await remove(refusal ? this.output : this.report);

      const confirmed = (await holds(refusal ? this.report : this.output, stamp)) && (await this.inputIs(stamp));
      return confirmed ? { ...outcome, refusal } : undefined;
    } finally {
      await upload.discard();
    }
  }

  private async solve(download: Download, upload: Upload): Promise<Outcome> {
    const { scratch, deadline } = this;
    const progress: Progress = { cases: 0, bytes: 0 };
    const pieces = solveFile(download.chunks(deadline.signal), scratch.workspace, {
      size: download.headers.ContentLength,
      onSolved: () => progress.cases++,
      onChunk: (chunk) => {
        deadline.check();
        scratch.sweeper.pass(chunk);
        progress.bytes += chunk.length;
      },
    });
    try {
      for await (const piece of pieces) await upload.write(piece);
      return progress;
    } catch (error) {
      if (error instanceof InputError) return { ...progress, refusal: error };
      if (deadline.signal.aborted) return { ...progress, refusal: outOfTime(progress) };
      throw error;
    }
  }

  private async writeReport(refusal: Refusal, stamp: Stamp): Promise<void> {
    const { client, at } = this.report;
    if (!keyFits(at.Key)) {
      await remove(this.output);
      throw new Error(`cannot write the report: ${describeLongKey(at.Key)}. The report: ${refusal.message}`);
    }
    const Body = `${JSON.stringify(reportOf(refusal), null, 2)}\n`;
    await client.send(
      new PutObjectCommand({ ...at, Body, ContentType: "application/json", Metadata: resultMetadata(stamp) }),
    );
  }

  private async inputIs(stamp: Stamp): Promise<boolean> {
    const headers = await head(this.input);
    return headers !== undefined && sameStamp(stampOfInput(headers), stamp);
  }
}

function outOfTime({ cases }: Progress): Refusal {
  const advice = "raise the function's timeout, or its memory (memorySize), which also buys CPU, or split the file";
  return { code: "OUT_OF_TIME", message: `time ran out after ${cases} cases: ${advice}` };
}
