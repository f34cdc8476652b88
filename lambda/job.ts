import { Download } from "./bucket/download.ts";
import { isFolder, stampOfInput } from "./bucket/layout.ts";
import type { FileObjects } from "./bucket/objects.ts";
import { callsForRestart, publish } from "./bucket/publish.ts";
import type { Outcome } from "./bucket/report.ts";
import type { Invocation } from "./invocation.ts";

/** How often a file is solved before the job gives up. */
const MAX_PASSES = 5;

/** Offers an upload to something else to solve and publish. Resolves to whether that took it. */
export type HandOver = (file: FileObjects, input: Download, signal: AbortSignal) => Promise<boolean>;

/**
 * Solves whatever an input's key holds, and publishes the result, until one stands. Resolves to undefined where
 * nothing is left to do here. Throws where Lambda should try again.
 */
export async function runJob(
  file: FileObjects,
  invocation: Invocation,
  handOver?: HandOver,
  firstPass = 1,
): Promise<Outcome | undefined> {
  for (let pass = firstPass; pass <= MAX_PASSES; pass++) {
    using download = await Download.open(file.input);
    if (!download || isFolder(file.input.at.Key, download.headers.ContentLength)) return undefined;
    try {
      if (await handOver?.(file, download, invocation.deadline.signal)) return undefined;

      const stamp = stampOfInput(download.headers);
      await using output = invocation.newUpload(file.output, stamp);
      const { refusal, ...progress } = await invocation.solve(download, output);
      if (refusal?.code === "OUT_OF_TIME" && pass > 1) {
        throw new Error("the input changed, and too little time was left to solve it again");
      }
      const published = await publish(file, { stamp, output, refusal });
      if (published) return { ...progress, refusal: published.refusal };
    } catch (error) {
      if (!callsForRestart(error)) throw error;
    }
  }
  throw new Error(`the input or its result changed during each of ${MAX_PASSES} attempts`);
}
