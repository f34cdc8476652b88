// npm's `prepare` script, which builds dist/ at an install or a pack.
import { existsSync } from "node:fs";
import { missingToolsMessage } from "./tools.js";

const isNpx = process.env.npm_command === "exec";
const isBuilt = existsSync("dist/cli/hyperloop.js");
const hasTools = missingToolsMessage() === undefined;

// `npx hyperloop` runs this script too, with its output hidden. A build there delays the command, and on npm 11 one
// that fails or is stopped breaks every later call. Without the tools, bin/launcher.cjs says what to run.
const skipsBuild = isNpx && (isBuilt || !hasTools);

if (!skipsBuild) {
  // If a tool is missing, this says which, and sets the exit code.
  await import("./check-tools.js");
  if (hasTools) await import("./build.ts");
}
