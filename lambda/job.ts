import { Download } from "./bucket/download.ts";
import { isNamed } from "./bucket/failure.ts";
import { stampOfInput } from "./bucket/layout.ts";
import type { FileObjects } from "./bucket/objects.ts";
import { publish } from "./bucket/publish.ts";
import type { Refusal } from "./bucket/report.ts";
import { Upload } from "./bucket/upload.ts";
import { InputError } from "./core/model/input-error.ts";
import type { Deadline } from "./deadline.ts";
import type { WarmMemory } from "./warm-memory.ts";

const MAX_PASSES = 5;

export interface Progress {
  cases: number;
  /** Of input, after decompression. */
  bytes: number;
}

/** How solving a file ended: with an output, unless there is a refusal. */
export interface Outcome extends Progress {
  readonly refusal?: Refusal;
}

/** Solves whatever an input's key holds, and publishes the result, until one stands. */
export class Job {
  private readonly file: FileObjects;
  private readonly memory: WarmMemory;
  private readonly deadline: Deadline;

  constructor(file: FileObjects, memory: WarmMemory, deadline: Deadline) {
    this.file = file;
    this.memory = memory;
    this.deadline = deadline;
  }

  /** Resolves to undefined where there is nothing to solve. Throws where Lambda should try again. */
  async run(): Promise<Outcome | undefined> {
    const { input } = this.file;
    for (let pass = 1; pass <= MAX_PASSES; pass++) {
      const download = await Download.open(input);
      if (!download) return undefined;
      try {
        if (input.at.Key.endsWith("/") && download.headers.ContentLength === 0) return undefined;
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
    const { file, memory, deadline } = this;
    const stamp = stampOfInput(download.headers);
    const output = new Upload(file.output, { stamp, buffer: memory.partBuffer, signal: deadline.signal });
    try {
      const { refusal, ...progress } = await this.produce(download, output);
      if (refusal?.code === "OUT_OF_TIME" && !isFirst) {
        throw new Error("the input changed, and too little time was left to solve it again");
      }
      const published = await publish(file, { stamp, output, refusal });
      return published && { ...progress, refusal: published.refusal };
    } finally {
      await output.discard();
    }
  }

  private async produce(download: Download, output: Upload): Promise<Outcome> {
    const { memory, deadline } = this;
    const progress: Progress = { cases: 0, bytes: 0 };
    const pieces = memory.fileSolver.solve(download.chunks(deadline.signal), {
      size: download.headers.ContentLength,
      onSolved: () => progress.cases++,
      onChunk: (chunk) => {
        deadline.check();
        memory.sweeper.pass(chunk);
        progress.bytes += chunk.length;
      },
    });
    try {
      for await (const piece of pieces) await output.write(piece);
      return progress;
    } catch (error) {
      if (error instanceof InputError) return { ...progress, refusal: error };
      if (deadline.signal.aborted) return { ...progress, refusal: outOfTime(progress) };
      throw error;
    }
  }
}

function outOfTime({ cases }: Progress): Refusal {
  const advice = "raise the function's timeout, or its memory (memorySize), which also buys CPU, or split the file";
  return { code: "OUT_OF_TIME", message: `time ran out after ${cases} cases: ${advice}` };
}
