import { PartBuffer } from "./bucket/part-buffer.ts";
import { FileSolver } from "./core/file-solver.ts";
import { Sweeper } from "./v8/sweeper.ts";

/** What a warm process hands from one invocation to the next, so that its large buffers never become garbage. */
export class WarmMemory {
  private static readonly idle: WarmMemory[] = [];

  readonly fileSolver = new FileSolver();
  readonly partBuffer = new PartBuffer();
  readonly sweeper = new Sweeper(2 ** 19);

  static take(): WarmMemory {
    return WarmMemory.idle.pop() ?? new WarmMemory();
  }

  giveBack(): void {
    this.sweeper.sweep();
    WarmMemory.idle.push(this);
  }
}
