import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { CLI, folderWith, run } from "../support/command.ts";
import { generated, solve } from "../support/inputs.ts";

const INPUT = generated("ladder", { cities: 20_000, cases: 2 });
const SOLVED = { code: 0, stdout: await solve(INPUT), stderr: "" };

const PRELUDE = `
  const [v8, util, vm] = ["v8", "util", "vm"].map(require);
  const refuse = () => { throw new Error("not implemented"); };
  const pretend = (value) => Object.defineProperty(process.versions, "node", { value });`;

it("submit reads a folder whose entries come as plain arrays of bytes", async () => {
  const plain = `const fs = require("fs"), { readdirSync } = fs;
    fs.readdirSync = (...args) => readdirSync(...args).map((name) => new Uint8Array(name));`;
  const cwd = folderWith({ "runtime.cjs": plain, "a/x": "", "b/x": "" });
  const { stderr } = await run(process.execPath, ["--require", "./runtime.cjs", CLI, "submit", "a", "b"], { cwd });
  expect(stderr).toContain("a/x and b/x would overwrite each other");
});

/** scripts/check-package.ts runs the real Bun, and the other Nodes. */
describe.each([
  ["refuses V8's flags, and has no table of errors", "v8.setFlagsFromString = refuse; delete util.getSystemErrorMap"],
  ["ignores V8's flags, and so has no collector", "v8.setFlagsFromString = () => {}"],
  ["has a collector that fails", "globalThis.gc = refuse"],
  ["cannot tell its memory", "process.memoryUsage = refuse"],
  ["is a later Node, which may not know the flags", 'pretend("28.0.0"); v8.setFlagsFromString = console.error'],
])("in a runtime that %s", (_, difference) => {
  const hyperloop = (args, input) => {
    const preload = join(folderWith({ "runtime.cjs": `${PRELUDE}\n${difference}` }), "runtime.cjs");
    return run(process.execPath, ["--require", preload, CLI, ...args], { input });
  };

  it("solve takes a large file, plain and in gzip", async () => {
    for (const input of [INPUT, gzipSync(INPUT)]) expect(await hyperloop(["solve"], input)).toEqual(SOLVED);
  });

  it("a missing file is explained", async () => {
    const stderr = "hyperloop solve: cannot read nowhere: no such file or directory\n";
    expect(await hyperloop(["solve", "nowhere"])).toEqual({ code: 3, stdout: "", stderr });
  });
});
