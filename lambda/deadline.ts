import type { Context } from "aws-lambda";

/** Ends the solving early enough to finish the case in hand and write a report. */
export class Deadline {
  private readonly context: Context;
  private readonly reserveMs: number;
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  private readonly timer: NodeJS.Timeout;

  constructor(context: Context) {
    const remaining = context.getRemainingTimeInMillis();
    this.context = context;
    this.reserveMs = Math.min(60_000, Math.max(2_000, remaining / 5));
    this.timer = setTimeout(() => this.controller.abort(), Math.max(0, remaining - this.reserveMs));
  }

  /** Throws once the time is up. Busy code must ask, since it gives the timer no chance to fire. */
  check(): void {
    if (this.context.getRemainingTimeInMillis() <= this.reserveMs) this.controller.abort();
    this.signal.throwIfAborted();
  }

  cancel(): void {
    clearTimeout(this.timer);
  }
}
