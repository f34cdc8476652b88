import { folderWith, run } from "./command.ts";

/** In the command, the timers of one duration fire only when the test makes the file "fire". */
const holdingTimersOf = (heldMs) => `
  const { existsSync, rmSync } = require("fs");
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
    for (const timer of [...timers]) if (timer.repeats || timers.delete(timer)) timer.action();
    rmSync("fire");
  }, 10).unref();`;

/** Options for a command in a folder with these files, and `fireTimers`, which fires its timers of that duration. */
export function withHeldTimers(ms, endpoint, files) {
  const cwd = folderWith({ ...files, "clock.cjs": holdingTimersOf(ms) });
  const fireTimers = () => run("sh", ["-c", "touch fire; while [ -e fire ]; do sleep 0.02; done"], { cwd });
  return { cwd, fireTimers, env: { NODE_OPTIONS: "--require ./clock.cjs", AWS_ENDPOINT_URL: endpoint, HOME: cwd } };
}

export function withMinuteClock(endpoint, files) {
  const { fireTimers, ...options } = withHeldTimers(60_000, endpoint, files);
  return { ...options, passMinute: fireTimers };
}
