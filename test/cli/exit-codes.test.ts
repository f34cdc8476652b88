import { cpSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { CLI, CLI_BUNDLE, folderWith, run } from "../support/command.ts";
import { useDeployment } from "../support/deployment.ts";
import { GARBLED, SAMPLE, SAMPLE_OUTPUT } from "../support/inputs.ts";

const { inShell } = await useDeployment();

const FILES = { in: SAMPLE, bad: GARBLED, right: SAMPLE_OUTPUT, wrong: "2\n1 4\n", unreadable: "text" };
const hyperloop = `"${process.execPath}" "${CLI}"`;

describe.runIf(existsSync("/dev/full"))("on a full disk", () => {
  it.each([
    [`${hyperloop} check missing right`, 3],
    [`${hyperloop} check bad right`, 3],
    [`${hyperloop} solve missing`, 3],
    [`${hyperloop} solve bad`, 1],
    [`${hyperloop} solve --fast`, 2],
    [`${hyperloop} nothing`, 2],
    ["submit in", 0],
    ["submit in bad", 1],
  ])("standard error does not change the exit code of %s", async (line, code) => {
    expect((await inShell(folderWith(FILES), `${line} 2> /dev/full`)).code).toBe(code);
  });

  it.each([
    ["check in right", 0],
    ["check in wrong", 1],
    ["check in unreadable", 2],
    ["validate in", 0],
  ])("the verdict of %s is still its exit code", async (args, code) => {
    expect((await inShell(folderWith(FILES), `${hyperloop} ${args} &> /dev/full`)).code).toBe(code);
  });

  it.each(["solve in", "--help", "--version", "check --help", "check in right in /dev/full"])(
    "%s fails with 3, since its result is lost",
    async (args) => {
      expect((await inShell(folderWith(FILES), `${hyperloop} ${args} &> /dev/full`)).code).toBe(3);
    },
  );
});

describe("a damaged installation is no verdict", () => {
  const replaceWith = (code) => (path) => writeFileSync(path, code);
  const running = (body) => replaceWith(`exports.run = () => new Promise(() => { ${body} });`);

  it.each([
    ["is missing", rmSync, /^hyperloop check: cannot load the command.*Cannot find module.*\n$/],
    ["is cut short", replaceWith("function ("), /^hyperloop check: cannot load the command.*\n$/],
    ["throws later", running('setImmediate(() => { throw new Error("bug") })'), /^hyperloop: unexpected error: bug\n$/],
    ["leaves a rejection", running('Promise.reject(new Error("bug"))'), /^hyperloop: unexpected error: bug\n$/],
    ["never settles", running(""), /^$/],
  ])("where the command's file %s", async (_, damage, message) => {
    const cwd = folderWith(FILES);
    cpSync(dirname(CLI_BUNDLE), join(cwd, "cli"), { recursive: true });
    damage(join(cwd, "cli", "check.js"));
    const result = await run(process.execPath, ["cli/hyperloop.js", "check", "in", "right"], { cwd });
    expect(result).toEqual({ code: 3, stdout: "", stderr: expect.stringMatching(message) });
  });
});
