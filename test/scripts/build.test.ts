import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { copyCheckout } from "../../scripts/as-user.ts";
import { installedFolder } from "../../scripts/installed.ts";
import { CLI_BUNDLE, folderWith, run } from "../support/command.ts";
import { ROOT, SAMPLE_OUTPUT } from "../support/inputs.ts";

const namesIn = (path, pattern) => [...readFileSync(path, "utf8").matchAll(pattern)].map(([, name]) => name);

it("bundles apart from solve every command that cli/main.ts imports when it is called", () => {
  const imported = namesIn(join(ROOT, "cli", "main.ts"), /import\("\.\/(.+?)\.ts"\)/g);
  expect(imported).toContain("submit");
  expect(namesIn(CLI_BUNDLE, /require\("\.\/(.+?)\.js"\)/g)).toEqual(imported);
});

it("leaves a command that works if it fails halfway", async () => {
  const cwd = folderWith();
  copyCheckout(cwd);
  symlinkSync(join(installedFolder("esbuild"), ".."), join(cwd, "node_modules"));
  writeFileSync(join(cwd, "lib", "index.ts"), "export {");
  const build = await run(process.execPath, ["scripts/build.ts"], { cwd });
  expect(build).toMatchObject({ code: 1, stderr: expect.stringContaining("lib/index.ts") });

  const check = ["bin/launcher.cjs", "check", "examples/sample.txt", "-"];
  const verdict = await run(process.execPath, check, { cwd, input: SAMPLE_OUTPUT });
  expect(verdict).toEqual({ code: 0, stdout: "accepted: 2 cases\n", stderr: "" });
});
