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
import {
  type CaseLimit,
  type FileLimit,
  MAX_FILE_BYTES,
  MAX_STREAM_BYTES,
  MB_PER_STATEMENT_CASE,
  scaledLimit,
  WHAT_MEMORY_BUYS,
} from "./core/model/limits.ts";
import { fileTooLarge } from "./core/read/decode.ts";
import type { Slice } from "./core/read/slice-reader.ts";
import { HEAD_BYTES, startOfPlainText } from "./core/read/sniff.ts";
import { Deadline } from "./deadline.ts";
import { type FileFormat, outOfTimeInSingleRun } from "./out-of-time.ts";
import { Sweeper } from "./v8/sweeper.ts";

/** The memory that does not depend on the case: Node, the SDK, the buffers and a margin. */
const FIXED_MB = 96;
const SWEEP_EVERY_BYTES = 2 ** 19;

const FAN_OUT_LIMIT: FileLimit = { bytes: MAX_FILE_BYTES, advice: "fanOut takes up to 16 GiB of plain UTF-8" };

/** What a warm process reuses from one invocation to the next, so that its large buffers never become garbage. */
interface Workspace {
  readonly fileSolver: FileSolver;
  readonly partBuffer: PartBuffer;
  readonly sweeper: Sweeper;
}

/** On Lambda this holds at most one. Only in tests do invocations overlap in one process. */
const idleWorkspaces: Workspace[] = [];

/** One invocation of the function: it solves and copies within that invocation's time and memory. */
export class Invocation implements Disposable {
  readonly deadline: Deadline;
  private readonly workspace = idleWorkspaces.pop() ?? newWorkspace();
  private readonly caseLimit: CaseLimit;
  private readonly canFanOut: boolean;

  constructor(context: Context, { canFanOut }: { canFanOut: boolean }) {
    const memoryMb = Number(context.memoryLimitInMB) || DEFAULT_MEMORY_MB;
    const scale = Math.floor((memoryMb - FIXED_MB) / MB_PER_STATEMENT_CASE);
    const advice = `raise the function's memory (memorySize, now ${memoryMb} MB): ${WHAT_MEMORY_BUYS}`;
    this.caseLimit = scaledLimit(scale, advice);
    this.deadline = new Deadline(context);
    this.canFanOut = canFanOut;
  }

  /** An upload of routes. All of them share one buffer, so only one may be in use at a time. */
  newUpload(object: S3Object, stamp: Stamp): Upload {
    const headers = { ContentType: "text/plain", Metadata: resultMetadata(stamp) };
    return new Upload(object, { headers, buffer: this.workspace.partBuffer, signal: this.deadline.signal });
  }

  /** Solves a file, or a slice of one. It writes the routes to `output`, if there is one, and does not commit that. */
  async solve(download: Download, output?: Upload, slice?: Slice): Promise<Outcome> {
    const size = download.headers.ContentLength ?? 0;
    // A file that is too large for fan-out comes here as a single run. Its report names fan-out's limit, the higher one.
    if (this.canFanOut && size > FAN_OUT_LIMIT.bytes)
      return { cases: 0, bytes: 0, refusal: fileTooLarge(FAN_OUT_LIMIT) };

    let cases = 0;
    let bytes = 0;
    let format: FileFormat = "utf-8";
    const pieces = this.workspace.fileSolver.solve(download.chunks(this.deadline.signal), {
      limit: this.caseLimit,
      fileLimit: slice ? FAN_OUT_LIMIT : this.singleRunLimit(),
      size,
      slice,
      onSolved: () => cases++,
      onChunk: (chunk, isGzip) => {
        if (bytes === 0) format = formatOf(chunk, isGzip);
        this.checkTimeAndSweep(chunk);
        bytes += chunk.length;
      },
    });
    try {
      for await (const piece of pieces) await output?.write(piece);
      return { cases, bytes };
    } catch (error) {
      // For a slice, the join replaces this report with one that counts the whole file's cases.
      const outOfTime = outOfTimeInSingleRun(cases, { canFanOut: this.canFanOut, format, fileBytes: size });
      return { cases, bytes, refusal: this.refusalOrRethrow(error, outOfTime) };
    }
  }

  async copy(download: Download, output: Upload): Promise<void> {
    for await (const chunk of download.chunks(this.deadline.signal)) {
      this.checkTimeAndSweep(chunk);
      await output.write(chunk);
    }
  }

  /** A bad input or the deadline gives the file a report. Any other error is thrown on, for a retry. */
  refusalOrRethrow(error: unknown, outOfTime: Refusal): Refusal {
    if (error instanceof InputError) return error;
    if (!this.deadline.signal.aborted) throw error;
    return outOfTime;
  }

  [Symbol.dispose](): void {
    this.deadline.cancel();
    this.workspace.sweeper.sweepNow();
    idleWorkspaces.push(this.workspace);
  }

  /** The limit for a file that one invocation solves whole. With fan-out on, that is a file which cannot be sliced. */
  private singleRunLimit(): FileLimit {
    const advice = this.canFanOut ? FAN_OUT_LIMIT.advice : "turn on fanOut, for up to 16 GiB of plain UTF-8";
    return { bytes: MAX_STREAM_BYTES, advice };
  }

  private checkTimeAndSweep(chunk: Uint8Array): void {
    this.deadline.throwIfPassed();
    this.workspace.sweeper.sweepIfDue(chunk.length);
  }
}

/** A file that is not text at all is refused long before time runs out. */
function formatOf(firstChunk: Uint8Array, isGzip: boolean): FileFormat {
  if (isGzip) return "gzip";
  return startOfPlainText(firstChunk.subarray(0, HEAD_BYTES)) === undefined ? "utf-16" : "utf-8";
}

function newWorkspace(): Workspace {
  return { fileSolver: new FileSolver(), partBuffer: new PartBuffer(), sweeper: new Sweeper(SWEEP_EVERY_BYTES) };
}
