import { scaledLimit } from "./core/limits.ts";
import { Workspace } from "./core/workspace.ts";
import { PartBuffer } from "./part-buffer.ts";
import { Sweeper } from "./sweeper.ts";

/** Node, the SDK, the buffers and a margin. */
const FIXED_MB = 96;
/** The arrays of the statement's largest case take 7 MiB. The rest is for Node's heap, which Lambda scales too. */
const MB_PER_STATEMENT_CASE = 16;

/** The large buffers of an invocation. A warm process hands them on, so that they never become garbage. */
export class Scratch {
  readonly workspace: Workspace;
  readonly partBuffer = new PartBuffer();
  readonly sweeper = new Sweeper();

  constructor(memoryMb: number) {
    const scale = Math.floor((memoryMb - FIXED_MB) / MB_PER_STATEMENT_CASE);
    this.workspace = new Workspace(scaledLimit(scale, `raise the function's memory (memorySize, now ${memoryMb} MB)`));
  }
}
