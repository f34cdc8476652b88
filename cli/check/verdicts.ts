/** With testlib's exit codes, and its names in an XML report. */
export const VERDICTS = {
  accepted: { exitCode: 0, outcome: "accepted" },
  "wrong answer": { exitCode: 1, outcome: "wrong-answer" },
  "wrong format": { exitCode: 2, outcome: "presentation-error" },
  "checker failed": { exitCode: 3, outcome: "fail" },
} as const;

export interface Verdict {
  readonly name: keyof typeof VERDICTS;
  readonly reason: string;
}

/** The output is at fault, not the input or the checker. */
export class Rejection extends Error {
  readonly verdict: "wrong answer" | "wrong format";

  constructor(verdict: Rejection["verdict"], reason: string) {
    super(reason);
    this.verdict = verdict;
  }
}
