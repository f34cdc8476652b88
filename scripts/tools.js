import { createRequire } from "node:module";

function isInstalled(name) {
  try {
    createRequire(import.meta.url).resolve(`${name}/package.json`);
    return true;
  } catch {
    // It is in no node_modules from here up to the root.
    return false;
  }
}

/** Says which build tool is missing and how to get it. Returns undefined if none is. */
export function missingToolsMessage() {
  // Not "npm ci", which fails in a workspace that has no lock file yet.
  if (!isInstalled("esbuild")) return 'The build tools are not installed: run "npm install".';
  if (Number.parseInt(process.versions.node, 10) >= 24) return undefined;
  return (
    "Node 24 is needed, and the one that npm installs is missing or cannot start, as on Alpine. " +
    'Put Node 24 on the PATH or, if npm skipped the install scripts, run "npm ci --ignore-scripts=false".'
  );
}

/** Prints what is missing, if anything is. Returns whether all tools are there. */
export function checkTools() {
  const message = missingToolsMessage();
  if (message) console.error(message);
  return message === undefined;
}
