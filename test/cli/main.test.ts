import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { CLI, folderWith, hyperloop, run } from "../support/command.ts";
import { ROOT, SAMPLE } from "../support/inputs.ts";

describe("the command", () => {
  it.each(["solve", "submit", "status", "retry", "check", "validate", "generate", "draw"])(
    "has help with an example for %s",
    async (name) => {
      const { code, stdout, stderr } = await hyperloop([name, "--help"]);
      expect([code, stderr]).toEqual([0, ""]);
      expect(stdout).toMatch(new RegExp(`^Usage: hyperloop ${name} .*Example:\n.*hyperloop ${name} `, "s"));
      expect((await hyperloop(["--help"])).stdout).toContain(`\n  ${name} `);
    },
  );

  it.each([
    [["toString"], 2, 'unknown command "toString"'],
    [["solve", "--fast"], 2, "Unknown option '--fast'"],
    [["solve", "a", "b"], 2, 'unexpected argument "b"'],
    [["input.txt"], 2, 'run "hyperloop solve input.txt"'],
    [["--profile", "status", "nothing"], 2, 'unknown command "nothing"'],
    [["--profile", "work", "solve"], 2, "Unknown option '--profile'"],
    [["submit"], 2, "missing FILE"],
    [["solve", "nowhere.txt"], 3, "cannot read nowhere.txt: no such file or directory"],
    [["draw", "."], 3, "cannot read ."],
  ])("answers %j with exit code %i and one line", async (args, code, message) => {
    const result = await hyperloop(args);
    expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr).toMatch(/^hyperloop.*\n$/);
  });

  it.each([
    [["help"], "COMMAND"],
    [["help", "help"], "COMMAND"],
    [["help", "--help"], "COMMAND"],
    [["-h", "-h"], "COMMAND"],
    [["help", "draw"], "draw"],
  ])("answers %j with the usage of %s", async (args, subject) => {
    const stdout = expect.stringMatching(new RegExp(`^Usage: hyperloop ${subject} `));
    expect(await hyperloop(args)).toEqual({ code: 0, stdout, stderr: "" });
  });

  it("gives its version", async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    expect(await hyperloop(["--version"])).toEqual({ code: 0, stdout: `${version}\n`, stderr: "" });
  });

  it.runIf(existsSync("/usr/bin/script") && process.platform === "linux")(
    "tells a terminal how to end the input",
    async () => {
      const { stdout } = await run("script", ["-qec", `"${process.execPath}" "${CLI}" solve`, "/dev/null"], {
        input: `${SAMPLE}\x04`,
      });
      expect(stdout).toMatch(/Ctrl-D ends it.*1 2 5 3 6/s);
    },
  );

  it.each([
    ["in an orderly way, which cannot deadlock with V8's compiler", "", "orderly\n"],
    ["even if something is left waiting", "setInterval(() => {}, 1000)", ""],
  ])("ends %s", async (_, leftover, stdout) => {
    const preload = `${leftover}; process.once("beforeExit", () => console.log("orderly"))`;
    const args = ["--require", join(folderWith({ "preload.cjs": preload }), "preload.cjs"), CLI, "solve", "nowhere"];
    expect(await run(process.execPath, args)).toMatchObject({ code: 3, stdout });
  });

  it("ends quietly on a closed pipe", async () => {
    const script = 'set -o pipefail; "$0" "$1" generate ladder --cities 40000 | "$0" "$1" solve | head -c 5';
    expect(await run("bash", ["-c", script, process.execPath, CLI])).toEqual({ code: 0, stdout: "20001", stderr: "" });
  });
});

it("says in its help that one failed file of a submit gives exit code 1", async () => {
  expect((await hyperloop(["--help"])).stdout).toContain(
    "1 the input was refused or one file of a submit or retry failed",
  );
});

it.each([
  ["tests/*.in", " (submit expands no wildcard: name the folder, to submit all of its files)"],
  ["tests/a.in", ""],
])("suggests naming the folder only for a missing path with a wildcard: %s", async (path, advice) => {
  const stderr = `hyperloop submit: cannot read ${path}: no such file or directory${advice}\n`;
  expect(await hyperloop(["submit", path])).toEqual({ code: 3, stdout: "", stderr });
});

it.each([
  [
    ["solve"],
    "for more, deploy with a memorySize of 272 MB or above: 256 MB has this same limit, and each further 16 MB adds 100000 cities and 300000 connections",
  ],
  [["check", "-", "nowhere"], "check takes no larger case"],
  [["draw", "-"], "draw takes no larger case"],
])("advises a deploy for too large a case only where that can help: %j", async (args, advice) => {
  const { stderr } = await hyperloop(args, { input: "1\n1000001 1\n" });
  expect(stderr).toContain(`found "1000001 1": ${advice}\n`);
});
