import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { Download } from "../../lambda/bucket/download.ts";
import { type Stamp, sameStamp, stampOfInput, stampOfResult } from "../../lambda/bucket/layout.ts";
import { type FileObjects, head, holds, type S3Object } from "../../lambda/bucket/objects.ts";
import type { Deployment } from "../remote/deployment.ts";
import type { Session } from "../remote/session.ts";
import { reportOn } from "../remote/survey.ts";

const REPLACED = "another upload replaced it in the bucket before its result was fetched";

/** Files take turns to look for their results. A look that finds nothing keeps its turn for a while. */
const TURNS = 8;
const REST_MS = 800;
/** The rests get shorter where a round of all waiting files would take longer than this. */
const ROUND_MS = 10_000;

/** Downloads a finished output into a consumer. */
export type Output = (consume: (chunks: AsyncIterable<Uint8Array>) => Promise<void>) => Promise<void>;

/** Waits for results. One counts only if it carries the stamp of our upload. */
export class Results {
  private readonly deployment: Deployment;
  private readonly turns = pLimit(TURNS);
  private waiting = 0;

  constructor(deployment: Deployment) {
    this.deployment = deployment;
  }

  /** Resolves once there is an output, and throws the report if there is one of those. */
  async waitFor(name: string, stamp: Stamp): Promise<Output> {
    const { session, limit } = this.deployment;
    const file = this.deployment.objectsOf(name);
    const deadline = Date.now() + session.patienceMs;
    this.waiting++;
    try {
      for (let looks = 1, pauseMs = 150; ; looks++, pauseMs = Math.min(5_000, 1.5 * pauseMs)) {
        await sleep(Math.max(0, Math.min(pauseMs, deadline - Date.now())), undefined, { signal: session.stopped });
        const endTurn = await this.takeTurn();
        const isLastLook = Date.now() >= deadline;
        let restMs = 0;
        try {
          if (await limit(isSolved, file, stamp, session))
            return (consume): Promise<void> => limit(() => this.fetch(file.output, stamp, consume));
          if ((isLastLook || looks % 4 === 0) && (await limit(isReplaced, file, stamp))) throw new Error(REPLACED);
          if (isLastLook) throw new Error(this.timeoutAdvice(file.output));
          restMs = Math.min(REST_MS, (TURNS * ROUND_MS) / this.waiting);
        } finally {
          setTimeout(endTurn, restMs);
        }
      }
    } finally {
      this.waiting--;
    }
  }

  /** Resolves to a function that ends the turn. */
  private takeTurn(): Promise<() => void> {
    return new Promise((granted) => this.turns(() => new Promise<void>(granted)));
  }

  private async fetch(output: S3Object, stamp: Stamp, consume: Parameters<Output>[0]): Promise<void> {
    const { stopped, patienceMs } = this.deployment.session;
    using download = await Download.open(output);
    if (!download || !sameStamp(stampOfResult(download.headers), stamp)) throw new Error(REPLACED);
    await consume(download.chunks(stopped, patienceMs));
  }

  private timeoutAdvice({ at }: S3Object): string {
    return [
      `timed out after ${this.deployment.session.patienceMs / 1_000} s: for five minutes after a fresh deploy an upload`,
      'may trigger nothing, which "hyperloop retry" mends. Otherwise check that the stack uses this bucket and these',
      `prefixes, look in its failure queue, or raise --timeout. The output may yet appear at s3://${at.Bucket}/${at.Key}`,
    ].join(" ");
  }
}

async function isSolved({ output, report }: FileObjects, stamp: Stamp, session: Session): Promise<boolean> {
  if (await holds(output, stamp)) return true;
  const refusal = await reportOn(report, stamp, session);
  if (refusal) throw new Error(`${refusal.message} [${refusal.code}]`);
  return false;
}

async function isReplaced({ input }: FileObjects, stamp: Stamp): Promise<boolean> {
  const headers = await head(input);
  return headers !== undefined && !sameStamp(stampOfInput(headers), stamp);
}
