import { folderWith, run } from "./command.ts";

/** In the command, a minute's timers fire only when the test makes the file "minute". */
const CLOCK = `
  const { existsSync, rmSync } = require("fs");
  const timers = new Set();
  const { setInterval: tick } = globalThis;
  for (const kind of ["Timeout", "Interval"]) {
    const [set, clear] = [globalThis["set" + kind], globalThis["clear" + kind]];
    globalThis["set" + kind] = (action, ms, ...args) => {
      if (ms !== 60000) return set(action, ms, ...args);
      const timer = { action, repeats: kind === "Interval", unref: () => timer };
      return timers.add(timer) && timer;
    };
    globalThis["clear" + kind] = (timer) => timers.delete(timer) || clear(timer);
  }
  tick(() => {
    if (!existsSync("minute")) return;
    for (const timer of [...timers]) if (timer.repeats || timers.delete(timer)) timer.action();
    rmSync("minute");
  }, 10).unref();`;

/** Options for a command in a folder with these files, and `passMinute`, which fires its timers. */
export function withMinuteClock(endpoint, files) {
  const cwd = folderWith({ ...files, "clock.cjs": CLOCK });
  const passMinute = () => run("sh", ["-c", "touch minute; while [ -e minute ]; do sleep 0.02; done"], { cwd });
  return { cwd, passMinute, env: { NODE_OPTIONS: "--require ./clock.cjs", AWS_ENDPOINT_URL: endpoint, HOME: cwd } };
}
