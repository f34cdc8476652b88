import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { childEnvironment } from "../../local/environment.ts";
import { ROOT } from "./inputs.ts";

export const CLI = join(ROOT, JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).bin.hyperloop);

export async function run(program, args, { input = "", env, cwd, onSpawn } = {}) {
  const child = spawn(program, args, { cwd, env: { ...childEnvironment(), ...env } });
  onSpawn?.(child);
  // A program that refuses its input early closes the pipe.
  child.stdin.on("error", () => {}).end(input);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { code, stdout, stderr };
}

export const hyperloop = (args, options) => run(process.execPath, [CLI, ...args], options);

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
