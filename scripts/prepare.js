// npm's `prepare` script, which builds dist/ at an install or a pack.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { missingToolsMessage } from "./tools.js";

/** Whether npx itself runs this script. Yarn and Bun inherit `npm_command` from an npx that has started them. */
function isRunByNpx() {
  const { npm_command: command, npm_config_user_agent: userAgent = "" } = process.env;
  // Bun inherits the user agent too. It sets this variable for the scripts of an install.
  const isBun = process.env.BUN_WHICH_IGNORE_CWD !== undefined;
  return command === "exec" && userAgent.startsWith("npm/") && !isBun;
}

/** Returns the exit code. */
function prepare() {
  const isBuilt = existsSync("dist/cli/hyperloop.js");
  const missingTools = missingToolsMessage();

  // `npx hyperloop` runs this script too, with its output hidden. A build there delays the command, and on npm 11 one
  // that fails or is stopped breaks every later call. Without the tools, bin/launcher.cjs says what to run.
  if (isRunByNpx() && (isBuilt || missingTools)) return 0;

  if (missingTools) {
    console.error(missingTools);
    return 1;
  }
  const { status } = spawnSync(process.execPath, ["scripts/build.ts"], { stdio: "inherit" });
  // A build that a signal has ended has no status.
  return status ?? 1;
}

process.exitCode = prepare();
