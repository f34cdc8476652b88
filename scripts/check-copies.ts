// Forks the project as people do: renamed, in a monorepo, on a strict host, and installed beside the original.
import assert from "node:assert/strict";
import { appendFileSync, globSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../package.json" with { type: "json" };
import { copyCheckout, install, installedVersion, run } from "./as-user.ts";

const FORK_NAME = "@example/forked-routes";
const FORK_MARK = "a change that only the fork has";

/** Builds a renamed fork as one package of an npm workspace, under umask 027. Returns the fork's tarball. */
export function checkWorkspace(root: string): string {
  const fork = join(root, "packages", "hyperloop");
  copyCheckout(fork);
  writeFileSync(join(fork, "package.json"), JSON.stringify({ ...manifest, name: FORK_NAME }));
  appendFileSync(join(fork, "lambda", "index.ts"), `export const mark = "${FORK_MARK}";\n`);
  const { allowScripts } = manifest;
  writeFileSync(join(root, "package.json"), JSON.stringify({ workspaces: ["packages/*"], allowScripts }));

  const usualUmask = process.umask(0o027);
  try {
    run(root, "npm", "install", "--prefer-offline");
    assert.match(run(fork, "npx", "--no", "hyperloop", "solve", "examples/sample.txt"), /1 2 5 3 6/);
    run(fork, "npx", "--no", "--", "cdk", "synth", "--no-notices", "--quiet", "-c", "removalPolicy=destroy");
    requireForksCode(join(fork, "cdk.out"));
    return join(root, run(fork, "npm", "pack", "--silent", "--pack-destination", root).trim());
  } finally {
    process.umask(usualUmask);
  }
}

/** Installs the fork under an alias, beside the original, where packages stay in zip files. */
export function checkFork(folder: string, forkTarball: string, originalTarball: string): void {
  install(folder, "@yarnpkg/cli-dist@4");
  const project = join(folder, "project");
  mkdirSync(project);
  const files = {
    "package.json": "{}",
    "yarn.lock": "",
    ".yarnrc.yml": JSON.stringify({
      npmRegistryServer: run(folder, "npm", "config", "get", "registry").trim(),
      unsafeHttpWhitelist: ["*"],
      globalFolder: join(folder, "yarn"),
      enableTelemetry: false,
      // The versions are those that this checkout has installed already, however new they are.
      npmMinimalAgeGate: 0,
    }),
    "app.cjs": `
      const { App, Stack } = require("aws-cdk-lib");
      new (require("routes/cdk").Hyperloop)(new Stack(new App()), "Hyperloop");`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);

  const yarn = join(folder, "node_modules", ".bin", "yarn");
  const packages = [`routes@file:${forkTarball}`, `${manifest.name}@file:${originalTarball}`];
  run(project, yarn, "add", ...packages, installedVersion("aws-cdk-lib"), installedVersion("constructs"));
  run(project, "sh", "-c", 'umask 027 && "$0" node app.cjs', yarn);
  requireForksCode(join(project, "cdk.out"));
}

function requireForksCode(assembly: string): void {
  const files = globSync(join(assembly, "asset.*", "*"));
  assert(
    files.some((file) => readFileSync(file, "utf8").includes(FORK_MARK)),
    "the fork's code is not in the assets",
  );
  for (const file of files) assert.equal(statSync(file).mode & 0o444, 0o444, `Lambda could not read ${file}`);
}
