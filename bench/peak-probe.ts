// Preloaded into the command, to report its peak memory on standard error as it ends.
import { writeSync } from "node:fs";
import { peakMiB } from "../local/peak-memory.ts";

process.on("exit", () => writeSync(2, `${peakMiB()}`));
