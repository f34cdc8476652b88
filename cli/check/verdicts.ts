/** With testlib's exit codes, its words on standard error, and its names in an XML report. */
export const VERDICTS = {
  accepted: { exitCode: 0, words: "ok", outcome: "accepted" },
  "wrong answer": { exitCode: 1, words: "wrong answer", outcome: "wrong-answer" },
  "wrong format": { exitCode: 2, words: "wrong output format", outcome: "presentation-error" },
  "checker failed": { exitCode: 3, words: "FAIL", outcome: "fail" },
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
