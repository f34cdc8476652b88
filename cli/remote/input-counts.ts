import { counted } from "../command.ts";
import type { InputEntry } from "./list-inputs.ts";

/** Counts a bucket's inputs by their state. */
export class InputCounts {
  private readonly counts = { solved: 0, refused: 0, pending: 0, unreadable: 0 };

  add(entries: InputEntry[]): void {
    for (const { state } of entries) this.counts[state]++;
  }

  of(state: InputEntry["state"]): number {
    return this.counts[state];
  }

  get total(): number {
    const { solved, refused, pending, unreadable } = this.counts;
    return solved + refused + pending + unreadable;
  }

  /** For example "3 inputs: 2 solved, 1 refused, 0 pending". */
  describe(): string {
    const { solved, refused, pending, unreadable } = this.counts;
    const summary = `${counted(this.total, "input")}: ${solved} solved, ${refused} refused, ${pending} pending`;
    return unreadable > 0 ? `${summary}, ${unreadable} unreadable` : summary;
  }
}
