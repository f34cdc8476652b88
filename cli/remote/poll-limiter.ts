import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { isFinal, type UploadStatus } from "./upload-status.ts";

/** How many polls may be under way at once. */
const SLOTS = 8;
/** For how long a poll that finds no result keeps its slot. With the above, that allows ten such polls a second. */
const COOL_DOWN_MS = 800;
/** In a large batch the cool-down is shortened, so that every waiting file is polled about this often. */
const MAX_CYCLE_MS = 10_000;

/** Limits the rate of polling across all files of a batch. */
export class PollLimiter {
  private readonly slots = pLimit(SLOTS);
  private readonly countWaitingFiles: () => number;

  constructor(countWaitingFiles: () => number) {
    this.countWaitingFiles = countWaitingFiles;
  }

  /** Runs a poll when a slot is free, and settles as soon as the poll does. */
  run(poll: () => Promise<UploadStatus>): Promise<UploadStatus> {
    return new Promise((resolve, reject) => {
      this.slots(async () => {
        const status = await poll();
        resolve(status);
        if (!isFinal(status)) await sleep(this.coolDownMs);
      }).catch(reject);
    });
  }

  private get coolDownMs(): number {
    return Math.min(COOL_DOWN_MS, (SLOTS * MAX_CYCLE_MS) / this.countWaitingFiles());
  }
}
