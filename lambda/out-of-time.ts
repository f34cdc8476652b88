// The reports for work that the deadline cut short. Each advises only what can help that work.
import type { Refusal } from "./bucket/report.ts";

const SPLIT_THE_FILE = "split the file between cases";

/** How a file is stored. Fan-out slices only plain UTF-8. */
export type FileFormat = "utf-8" | "utf-16" | "gzip";

export interface SingleRun {
  readonly canFanOut: boolean;
  readonly format: FileFormat;
  readonly fileBytes: number;
}

export function outOfTimeInSingleRun(cases: number, { canFanOut, format, fileBytes }: SingleRun): Refusal {
  const when = `after ${cases} cases`;
  if (format === "gzip") return outOfTime(when, SPLIT_THE_FILE);
  if (format === "utf-16")
    return outOfTime(when, "save the file as UTF-8, which is smaller, and which fanOut can slice");
  const belowFileSize = `below the file's ${fileBytes} bytes`;
  if (canFanOut) return outOfTime(when, `give fanOut a smaller sliceBytes, ${belowFileSize}`);
  return outOfTime(when, `turn on fanOut, with a sliceBytes ${belowFileSize}`);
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
