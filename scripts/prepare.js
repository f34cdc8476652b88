// npm's `prepare` script, which builds dist/ at an install or a pack.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { checkTools, missingToolsMessage } from "./tools.js";

/**
 * Whether Yarn or Bun runs this script for an install. They inherit `npm_command` from an npx that has started them. This
 * is a guess: an npx that one of their scripts has called inherits their user agent in turn.
 */
function looksLikeOtherInstaller() {
  const { npm_config_user_agent: userAgent = "" } = process.env;
  // Bun keeps npx's user agent. It sets this variable for the scripts of an install.
  const isBun = process.env.BUN_WHICH_IGNORE_CWD !== undefined;
  return isBun || !userAgent.startsWith("npm/");
}

/** Returns the exit code. */
function prepare() {
  // `npx hyperloop` runs this script too, with its output hidden.
  if (process.env.npm_command === "exec") {
    // On npm 11, a failure here breaks every later call. bin/launcher.cjs says what to run.
    if (missingToolsMessage()) return 0;
    // A build would delay the command by two seconds, which is all that a wrong guess costs.
    const isBuilt = existsSync("dist/cli/hyperloop.js");
    if (isBuilt && !looksLikeOtherInstaller()) return 0;
  }

  if (!checkTools()) return 1;
  const { status } = spawnSync(process.execPath, ["scripts/build.ts"], { stdio: "inherit" });
  // A build that a signal has ended has no status.
  return status ?? 1;
}

process.exitCode = prepare();
