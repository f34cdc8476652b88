import { PartBuffer } from "./bucket/part-buffer.ts";
import { FileSolver } from "./core/file-solver.ts";
import { scaledLimit } from "./core/model/limits.ts";
import { Sweeper } from "./core/sweeper.ts";

/** Node, the SDK, the buffers and a margin. */
const FIXED_MB = 96;
/** The arrays of the statement's largest case take 7 MiB. The rest is for Node's heap, which Lambda scales too. */
const MB_PER_STATEMENT_CASE = 16;

/** What a warm process hands from one invocation to the next, so that its large buffers never become garbage. */
export class WarmMemory {
  readonly fileSolver: FileSolver;
  readonly partBuffer = new PartBuffer();
  readonly sweeper = new Sweeper();

  constructor(memoryMb: number) {
    const scale = Math.floor((memoryMb - FIXED_MB) / MB_PER_STATEMENT_CASE);
    this.fileSolver = new FileSolver(
      scaledLimit(scale, `raise the function's memory (memorySize, now ${memoryMb} MB)`),
    );
  }
}
