import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { CLI, CLI_BUNDLE, folderWith, run } from "../support/command.ts";
import { SAMPLE, SAMPLE_OUTPUT } from "../support/inputs.ts";

it.each([
  ["the launcher", CLI],
  ["the bundle, to which npx may have an earlier link,", CLI_BUNDLE],
])("runs %s as a program", async (_, program) => {
  expect(await run(program, ["solve"], { input: SAMPLE })).toEqual({ code: 0, stdout: SAMPLE_OUTPUT, stderr: "" });
});

it("says in one line what to run before the build, and exits with 3", async () => {
  const launcher = join(folderWith(), "bin", "launcher.cjs");
  cpSync(CLI, launcher);
  expect(await run(process.execPath, [launcher, "solve"], { input: SAMPLE })).toEqual({
    code: 3,
    stdout: "",
    stderr: expect.stringMatching(
      /^hyperloop: .* in a checkout, run "npm ci .* If you installed the package, .*"npm pack".*\n$/,
    ),
  });
});
