// Installs with Yarn 1 and with Bun, which pack a package and run its `prepare` in other ways than npm.
import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../package.json" with { type: "json" };
import { install, installedVersion, ROOT, run, SAMPLE_OUTPUT } from "./as-user.ts";

/** Makes a project that has Yarn 1, Bun, and what `prepare` looks for. Its subfolders can use all of them. */
export function installOtherInstallers(folder: string): void {
  install(folder, "yarn@1", "bun@1", installedVersion("node"), installedVersion("esbuild"));
}

/** Unlike npm, Yarn 1 leaves out a `bin` that `files` does not list. */
export function checkYarnFromGit(folder: string, gitUrl: string): void {
  const project = join(folder, "from-git");
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), "{}");
  runThroughNpx(folder, "yarn", "--cwd", project, "add", `hyperloop@${gitUrl}`);
  const command = join(project, "node_modules", ".bin", "hyperloop");
  assert.match(run(project, command, "solve", join(ROOT, "examples", "sample.txt")), SAMPLE_OUTPUT);
}

/** An install must build again where dist/ exists. This checkout has the real `prepare`, and nothing to download. */
export function checkRebuild(folder: string, installer: "yarn" | "bun"): void {
  const checkout = join(folder, `${installer}-checkout`);
  cpSync(join(ROOT, "scripts"), join(checkout, "scripts"), { recursive: true });
  mkdirSync(join(checkout, "dist", "cli"), { recursive: true });
  const files = {
    "package.json": JSON.stringify({ type: "module", scripts: { prepare: manifest.scripts.prepare } }),
    "dist/cli/hyperloop.js": "",
    "scripts/build.ts": 'process.getBuiltinModule("node:fs").writeFileSync("built", "");',
  };
  for (const [path, text] of Object.entries(files)) writeFileSync(join(checkout, path), text);
  runThroughNpx(folder, installer, "install", "--cwd", checkout);
  assert(existsSync(join(checkout, "built")), `npx ${installer} install has kept a stale dist/`);
}

function runThroughNpx(folder: string, ...command: string[]): void {
  // As variables, these also reach the install that Yarn runs inside a git dependency.
  const yarnSettings = [
    `YARN_REGISTRY=${run(folder, "npm", "config", "get", "registry").trim()}`,
    `YARN_CACHE_FOLDER=${join(folder, "yarn-cache")}`,
    "YARN_DISABLE_SELF_UPDATE_CHECK=true",
  ];
  run(folder, "env", ...yarnSettings, "npx", "--no", "--", ...command);
}
