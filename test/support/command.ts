import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { buildSync } from "esbuild";
import { onTestFinished } from "vitest";
import { childEnvironment } from "../../local/environment.ts";
import { installedFolder } from "../../scripts/installed.ts";
import { ROOT } from "./inputs.ts";

export const CLI = join(ROOT, JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).bin.hyperloop);
/** The built command, which CLI loads. */
export const CLI_BUNDLE = join(ROOT, "dist", "cli", "hyperloop.js");

const CHOICES = ["CDK_CONTEXT", "CDK_PROFILE", "CDK_REGION", "CDK_PROXY", "CDK_CA_BUNDLE_PATH", "REQUESTS_CA_BUNDLE"];
const NO_CHOICES = Object.fromEntries(CHOICES.map((name) => [name, undefined]));
const AWS_FILES_IN_HOME = { AWS_CONFIG_FILE: undefined, AWS_SHARED_CREDENTIALS_FILE: undefined };

/** With an input of null, standard input stays open. ~/.aws is read only where the test gives a HOME of its own. */
export async function run(program, args, { input = "", env, cwd, detached, onSpawn } = {}) {
  const variables = { ...childEnvironment(), ...NO_CHOICES, ...(env?.HOME && AWS_FILES_IN_HOME), ...env };
  const child = spawn(program, args, { cwd, detached, env: variables });
  // A test can end while its program runs, as when it times out.
  onTestFinished(() => {
    if (child.pid && child.exitCode === null && child.signalCode === null) killWithDescendants(child.pid);
  });
  onSpawn?.(child);
  // A program that refuses its input early closes the pipe.
  child.stdin.on("error", () => {});
  if (input !== null) child.stdin.end(input);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { code, stdout, stderr };
}

/** A shell's children would outlive it. A process group of their own would keep Ctrl-C from reaching them. */
function killWithDescendants(pid) {
  const children = spawnSync("pgrep", ["-P", `${pid}`], { encoding: "utf8" }).stdout?.match(/\d+/g) ?? [];
  try {
    process.kill(pid, "SIGKILL");
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
  for (const child of children) killWithDescendants(Number(child));
}

export const hyperloop = (args, options) => run(process.execPath, [CLI, ...args], options);

export const HAS_TERMINALS = process.platform === "linux" && existsSync("/usr/bin/script");

/** Runs a line of shell on a pseudo-terminal, and types the next of `answers` at each prompt. */
export function onTerminal(line, answers, options) {
  const onSpawn = ({ stdin, stdout }) =>
    stdout.on("data", (chunk) => /MFA code for \S+: $/.test(chunk) && stdin.write(answers.shift() ?? "\n"));
  return run("script", ["-qec", line, "/dev/null"], { ...options, input: null, onSpawn });
}

/** A folder that lasts for the test, holding the given { path: contents }. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "hyperloop-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), contents);
  }
  return folder;
}

/** A folder with the given files, and the CDK installed. */
export function projectWith(files) {
  const project = folderWith({ "node_modules/.keep": "", ...files });
  for (const name of ["aws-cdk-lib", "constructs"])
    symlinkSync(installedFolder(name), join(project, "node_modules", name));
  return project;
}

/** Bundles a program in a project that has the package and the CDK installed, and returns the bundle's path. */
export function bundled(program, { format, outfile = format === "esm" ? "app.mjs" : "app.cjs", ...options }, files) {
  const manifest = JSON.stringify({ dependencies: { hyperloop: "*" } });
  const project = projectWith({ "app.js": program, "package.json": manifest, ...files });
  symlinkSync(ROOT, join(project, "node_modules", "hyperloop"));
  const where = { absWorkingDir: project, entryPoints: ["app.js"], outfile };
  buildSync({ ...where, bundle: true, platform: "node", format, ...options });
  return join(project, outfile);
}
