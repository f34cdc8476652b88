import { readFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith, run } from "./command.ts";

/** In the command, the timers of one duration fire only when the test makes the file "fire". */
const holdingTimersOf = (heldMs) => `
  const { existsSync, rmSync, writeFileSync } = require("fs");
  const timers = new Set();
  const { setInterval: tick } = globalThis;
  for (const kind of ["Timeout", "Interval"]) {
    const [set, clear] = [globalThis["set" + kind], globalThis["clear" + kind]];
    globalThis["set" + kind] = (action, ms, ...args) => {
      if (ms !== ${heldMs}) return set(action, ms, ...args);
      const timer = { action, repeats: kind === "Interval", unref: () => timer };
      return timers.add(timer) && timer;
    };
    globalThis["clear" + kind] = (timer) => timers.delete(timer) || clear(timer);
  }
  tick(() => {
    if (!existsSync("fire")) return;
    writeFileSync("fired", String(timers.size));
    for (const timer of [...timers]) if (timer.repeats || timers.delete(timer)) timer.action();
    rmSync("fire");
  }, 10).unref();`;

/**
 * Options for a command in a folder with these files, and `fireTimers`, which fires its timers of that duration and
 * resolves to how many there were.
 */
export function withHeldTimers(ms, endpoint, files) {
  const cwd = folderWith({ ...files, "clock.cjs": holdingTimersOf(ms) });
  const fireTimers = async () => {
    await run("sh", ["-c", "touch fire; while [ -e fire ]; do sleep 0.02; done"], { cwd });
    return Number(readFileSync(join(cwd, "fired"), "utf8"));
  };
  return { cwd, fireTimers, env: { NODE_OPTIONS: "--require ./clock.cjs", AWS_ENDPOINT_URL: endpoint, HOME: cwd } };
}

export function withMinuteClock(endpoint, files) {
  const { fireTimers, ...options } = withHeldTimers(60_000, endpoint, files);
  return { ...options, passMinute: fireTimers };
}

/** In the command, only `setTimeout` of node:timers/promises moves the clock. It ends at once, and is noted in a file. */
const INSTANT_SLEEPS = `
  const timers = require("timers/promises");
  const { setTimeout: sleep } = timers;
  let now = Date.now();
  Date.now = () => now;
  timers.setTimeout = (ms, ...rest) => {
    require("fs").appendFileSync("sleeps", ms + " ");
    now += ms;
    return sleep(0, ...rest);
  };`;

/** Options for a command on that clock, and `sleeps`, which gives the milliseconds of each sleep so far. */
export function withInstantSleeps() {
  const cwd = folderWith({ "clock.cjs": INSTANT_SLEEPS, sleeps: "" });
  const sleeps = () => readFileSync(join(cwd, "sleeps"), "utf8").split(" ").slice(0, -1).map(Number);
  return { cwd, sleeps, env: { NODE_OPTIONS: "--require ./clock.cjs" } };
}
