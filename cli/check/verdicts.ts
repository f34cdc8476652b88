/** testlib's exit codes. */
export const VERDICTS = { accepted: 0, "wrong answer": 1, "wrong format": 2, "checker failed": 3 } as const;

/** The output is at fault, not the input or the checker. */
export class Rejection extends Error {
  readonly verdict: "wrong answer" | "wrong format";

  constructor(verdict: Rejection["verdict"], reason: string) {
    super(reason);
    this.verdict = verdict;
  }
}
