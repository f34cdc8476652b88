import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { CLI_BUNDLE } from "../support/command.ts";
import { ROOT } from "../support/inputs.ts";

const namesIn = (path, pattern) => [...readFileSync(path, "utf8").matchAll(pattern)].map(([, name]) => name);

it("bundles apart from solve every command that cli/main.ts imports when it is called", () => {
  const imported = namesIn(join(ROOT, "cli", "main.ts"), /import\("\.\/(.+?)\.ts"\)/g);
  expect(imported).toContain("submit");
  expect(namesIn(CLI_BUNDLE, /require\("\.\/(.+?)\.js"\)/g)).toEqual(imported);
});
