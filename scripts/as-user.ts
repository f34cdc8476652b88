// Runs programs as a user of the package would, outside this checkout.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { childEnvironment } from "../local/environment.ts";
import { installedFolder } from "./installed.ts";

export const ROOT = join(import.meta.dirname, "..");
export const SAMPLE_OUTPUT = /^3\n1 [23] 4\n5\n1 2 5 3 6\n$/;

const NOT_SOURCE = [".git", "node_modules", "dist", "cdk.out"];

/** A user has neither this checkout's tools on the path, nor the variables of the npm script that runs this. */
export const env = {
  ...Object.fromEntries(
    Object.entries(childEnvironment()).filter(([name]) => !/^npm_(?!config_(registry|cache)$)/.test(name)),
  ),
  CDK_OUTDIR: "cdk.out",
  DO_NOT_TRACK: "1",
  PATH: process.env.PATH?.split(delimiter)
    .filter((folder) => !folder.includes("node_modules"))
    .join(delimiter),
};

export interface Ending {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export function attempt(cwd: string, program: string, ...args: string[]): Ending {
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, env, encoding: "utf8" });
  return { code: status, stdout, stderr: error?.message ?? stderr };
}

/** Returns the program's standard output, and throws unless it succeeds. */
export function run(cwd: string, program: string, ...args: string[]): string {
  const { code, stdout, stderr } = attempt(cwd, program, ...args);
  assert.equal(code, 0, `${program} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

/** Installs packages into a project, which it creates if need be. */
export function install(folder: string, ...packages: string[]): void {
  if (!existsSync(folder)) {
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), JSON.stringify({ allowScripts: { node: true, bun: true } }));
  }
  // As docs/cli.md advises: npm 12 takes no git URL without it.
  if (packages.some((name) => name.includes("git+"))) writeFileSync(join(folder, ".npmrc"), "allow-git=root\n");
  run(folder, "npm", "install", "--prefer-offline", ...packages);
}

/** Copies this checkout as a new clone would have it, with nothing installed or built. */
export function copyCheckout(folder: string): void {
  cpSync(ROOT, folder, { recursive: true, filter: (path) => !NOT_SOURCE.includes(basename(path)) });
}

/** One of this checkout's dependencies, as "name@version". */
export function installedVersion(name: string): string {
  const { version } = JSON.parse(readFileSync(join(installedFolder(name), "package.json"), "utf8"));
  return `${name}@${version}`;
}
