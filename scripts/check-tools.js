// Comes before any script in TypeScript, and says what to do where that one would end in a stack trace.
import { existsSync } from "node:fs";

function fault() {
  if (!existsSync("node_modules/esbuild")) return 'The build tools are not installed: run "npm ci".';
  if (Number.parseInt(process.versions.node, 10) >= 24) return undefined;
  return 'Node 24 was not installed, since npm skipped the install scripts: run "npm ci --ignore-scripts=false".';
}

const message = fault();
if (message) {
  console.error(message);
  process.exitCode = 1;
}
