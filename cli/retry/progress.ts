import type { Prefixes } from "../../lambda/bucket/layout.ts";
import { counted, printable } from "../command.ts";
import { printLine, warn } from "../io.ts";
import { StatusLine } from "../status-line.ts";

/** How one input ended. */
export type RetryOutcome =
  { readonly state: "solved" } | { readonly state: "refused" | "failed"; readonly cause: string };

/** Counts the inputs of a `retry --wait`, and prints all that it says. */
export class RetryProgress implements Disposable {
  private readonly total: number;
  private readonly counts = { solved: 0, refused: 0, failed: 0 };
  private readonly line = new StatusLine(() => `waiting for ${this.remaining}: ${this.describeCounts()}`);
  private hasNamedLateResult = false;

  constructor(total: number) {
    this.total = total;
    this.line.show();
  }

  get areAllSolved(): boolean {
    return this.counts.solved === this.total;
  }

  printOutcome(name: string, outcome: RetryOutcome): void {
    this.counts[outcome.state]++;
    this.line.hide();
    if (outcome.state === "solved") printLine(`${printable(name)}: solved`);
    else warn(`${printable(name)}: ${outcome.state}: ${outcome.cause}`);
    this.line.show();
  }

  printMessage(message: string): void {
    this.line.hide();
    warn(message);
    this.line.show();
  }

  /** Prints only for the first such input. */
  resultIsLate(name: string, { input, output, errors }: Prefixes): void {
    if (this.hasNamedLateResult) return;
    this.hasNamedLateResult = true;
    this.printMessage(
      `${printable(name)}: the function has returned, and this run is still waiting for the result. ` +
        `With fan-out, that is normal. Without it, check that the function uses these prefixes: ${input}, ${output} and ${errors}`,
    );
  }

  disconnected(name: string, reason: string): void {
    this.printMessage(`${printable(name)}: lost the connection to Lambda (${reason}), so waiting for its result in S3`);
  }

  printTotals(): void {
    this.line.hide();
    warn(`${counted(this.total, "input")}: ${this.describeCounts()}`);
  }

  /** Says how far a run got that could not go on, if any input had ended. */
  printStopped(): void {
    this.line.hide();
    if (this.ended > 0) warn(`stopped with ${this.remaining} left: ${this.describeCounts()}`);
  }

  [Symbol.dispose](): void {
    this.line[Symbol.dispose]();
  }

  private get ended(): number {
    const { solved, refused, failed } = this.counts;
    return solved + refused + failed;
  }

  private get remaining(): string {
    return `${this.total - this.ended} of ${counted(this.total, "input")}`;
  }

  private describeCounts(): string {
    const { solved, refused, failed } = this.counts;
    return `${solved} solved, ${refused} refused, ${failed} failed`;
  }
}
