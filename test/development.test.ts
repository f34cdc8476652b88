import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { installedFolder } from "../scripts/installed.ts";
import { folderWith, run } from "./support/command.ts";
import { ROOT } from "./support/inputs.ts";

it("passes the test that docs/development.md shows, saved where it says", async () => {
  const page = readFileSync(join(ROOT, "docs", "development.md"), "utf8");
  const [, path, example] = page.match(/Save it as `(.+?)`.*?```ts\n(.*?)```/s);
  const config = readFileSync(join(ROOT, "vitest.config.ts"));
  const cwd = folderWith({ [path]: example, "vitest.config.ts": config, "package.json": '{ "type": "module" }' });
  for (const folder of ["lambda", "local"]) symlinkSync(join(ROOT, folder), join(cwd, folder));
  symlinkSync(join(installedFolder("vitest"), ".."), join(cwd, "node_modules"));

  const vitest = join(installedFolder("vitest"), "vitest.mjs");
  const { stdout } = await run(process.execPath, [vitest, "run", "--reporter=tap-flat"], { cwd });
  expect(stdout).toMatch(/^1\.\.1\nok 1 - test\/example.test.ts > solves an uploaded file/m);
});
