#!/usr/bin/env node
// The `bin` of package.json, which loads the command that is built from bin/hyperloop.ts.
// It is committed, since npx links a command only once, and only if its file exists by then.
const { existsSync } = require("node:fs");
const { join } = require("node:path");

const command = join(__dirname, "..", "dist", "cli", "hyperloop.js");

if (existsSync(command)) {
  require(command);
} else {
  console.error(
    'hyperloop: the command is not built: in a checkout, run "npm ci --ignore-scripts=false". ' +
      'If you installed the package, run that in a clone, and install the tarball that "npm pack" makes there',
  );
  // The commands' own code for a failure. A judge would take 1 or 2 for a verdict.
  process.exitCode = 3;
}
