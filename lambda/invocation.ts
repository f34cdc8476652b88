import type { Context } from "aws-lambda";
import type { Download } from "./bucket/download.ts";
import { resultMetadata, type Stamp } from "./bucket/layout.ts";
import type { S3Object } from "./bucket/objects.ts";
import { PartBuffer } from "./bucket/part-buffer.ts";
import type { Outcome, Refusal } from "./bucket/report.ts";
import { DEFAULT_MEMORY_MB } from "./bucket/settings.ts";
import { Upload } from "./bucket/upload.ts";
import { FileSolver } from "./core/file-solver.ts";
import { InputError } from "./core/model/input-error.ts";
import { type CaseLimit, MAX_FILE_BYTES, MAX_STREAM_BYTES, scaledLimit } from "./core/model/limits.ts";
import type { Slice } from "./core/read/slice-reader.ts";
import { Deadline } from "./deadline.ts";
import { type Sweeper, sweeperEvery } from "./v8/sweeper.ts";

/** Node, the SDK, the buffers and a margin. */
const FIXED_MB = 96;
/** The arrays of the statement's largest case take 7 MiB. The rest is a margin. */
const MB_PER_STATEMENT_CASE = 16;

/** What a warm process hands from one invocation to the next, so that its large buffers never become garbage. */
const idle: { fileSolver: FileSolver; partBuffer: PartBuffer; sweep: Sweeper }[] = [];

/** Produces results within the time and memory of one call of a function. */
export class Invocation implements Disposable {
  readonly deadline: Deadline;
  private readonly memory = idle.pop() ?? {
    fileSolver: new FileSolver(),
    partBuffer: new PartBuffer(),
    sweep: sweeperEvery(2 ** 19),
  };
  private readonly limit: CaseLimit;
  private readonly canFanOut: boolean;

  constructor(context: Context, { canFanOut }: { canFanOut: boolean }) {
    const memoryMb = Number(context.memoryLimitInMB) || DEFAULT_MEMORY_MB;
    const scale = Math.floor((memoryMb - FIXED_MB) / MB_PER_STATEMENT_CASE);
    this.limit = scaledLimit(scale, `raise the function's memory (memorySize, now ${memoryMb} MB)`);
    this.deadline = new Deadline(context);
    this.canFanOut = canFanOut;
  }

  /** Only one may be in use at a time. */
  newUpload(object: S3Object, stamp: Stamp): Upload {
    const headers = { ContentType: "text/plain", Metadata: resultMetadata(stamp) };
    return new Upload(object, { headers, buffer: this.memory.partBuffer, signal: this.deadline.signal });
  }

  /** Solves a file, or a slice of one. The routes go to `output` if there is one, and are not committed. */
  async solve(download: Download, output?: Upload, slice?: Slice): Promise<Outcome> {
    const progress = { cases: 0, bytes: 0 };
    const size = download.headers.ContentLength ?? 0;
    const pieces = this.memory.fileSolver.solve(download.chunks(this.deadline.signal), {
      limit: this.limit,
      fileLimit: {
        bytes: slice || (this.canFanOut && size > MAX_FILE_BYTES) ? MAX_FILE_BYTES : MAX_STREAM_BYTES,
        advice: this.canFanOut
          ? "fanOut takes up to 16 GiB of plain UTF-8"
          : "turn on fanOut, for up to 16 GiB of plain UTF-8",
      },
      size,
      slice,
      onSolved: () => progress.cases++,
      onChunk: (chunk) => {
        this.keepWithinBounds(chunk);
        progress.bytes += chunk.length;
      },
    });
    const spread = this.canFanOut ? "give fanOut plain UTF-8 and a smaller sliceBytes" : "turn on fanOut";
    const refusal = await this.attempt(
      async () => {
        for await (const piece of pieces) await output?.write(piece);
      },
      () => [`after ${progress.cases} cases`, spread],
    );
    return { ...progress, refusal };
  }

  /** Resolves to a refusal if the work meets a bad input or the deadline. */
  async attempt(work: () => Promise<void>, ifLate: () => [when: string, advice: string]): Promise<Refusal | undefined> {
    try {
      await work();
      return undefined;
    } catch (error) {
      if (error instanceof InputError) return error;
      if (!this.deadline.signal.aborted) throw error;
      const [when, advice] = ifLate();
      const raise = "raise the function's timeout, or its memory (memorySize), which also buys CPU";
      return { code: "OUT_OF_TIME", message: `time ran out ${when}: ${raise}, or ${advice}` };
    }
  }

  async copy(download: Download, output: Upload): Promise<void> {
    for await (const chunk of download.chunks(this.deadline.signal)) {
      this.keepWithinBounds(chunk);
      await output.write(chunk);
    }
  }

  [Symbol.dispose](): void {
    this.deadline.cancel();
    this.memory.sweep(Infinity);
    idle.push(this.memory);
  }

  private keepWithinBounds(chunk: Uint8Array): void {
    this.deadline.check();
    this.memory.sweep(chunk.length);
  }
}
