// The reports for work that the deadline cut short. Each advises only what can help that work.
import type { Refusal } from "./bucket/report.ts";

const SPLIT_THE_FILE = "split the file between cases";

export function outOfTimeInSingleRun(cases: number, run: { canFanOut: boolean; isGzip: boolean }): Refusal {
  const when = `after ${cases} cases`;
  // Gzip is never sliced.
  if (run.isGzip) return outOfTime(when, SPLIT_THE_FILE);
  if (run.canFanOut) return outOfTime(when, "give fanOut plain UTF-8 that is larger than sliceBytes");
  return outOfTime(when, "turn on fanOut, which slices plain UTF-8 that is larger than sliceBytes");
}

/** `cases` counts from the start of the file, and not of the slice. */
export function outOfTimeInSlice(cases: number, { hasMostSlices }: { hasMostSlices: boolean }): Refusal {
  const when = `in a slice, after ${cases} cases of the file`;
  return outOfTime(when, hasMostSlices ? SPLIT_THE_FILE : "give fanOut a smaller sliceBytes");
}

export function outOfTimeInJoin(): Refusal {
  return outOfTime("while joining the slices", "give fanOut a larger sliceBytes, so that S3 copies more of the output");
}

function outOfTime(when: string, alternative: string): Refusal {
  const memory = "raise the function's memory (memorySize), which buys CPU up to 1769 MB";
  const timeout = "its timeout if that is under 15 minutes";
  return { code: "OUT_OF_TIME", message: `time ran out ${when}: ${memory}, or ${timeout}, or ${alternative}` };
}
