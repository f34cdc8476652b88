import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "./support/inputs.ts";

const DOCS = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));
const PAGES = ["README.md", "CHANGELOG.md", ...DOCS.map((name) => `docs/${name}`)];

function commandLinesOf(page) {
  const blocks = readFileSync(join(ROOT, page), "utf8").matchAll(/```(?:sh|bash|zsh|shell)\n(.*?)```/gs);
  return [...blocks].flatMap(([, code]) => code.split("\n"));
}

// An interactive zsh does not take "#" for a comment, and passes the words after it on as arguments.
it("has no comment in a block of commands", () => {
  const lines = PAGES.flatMap(commandLinesOf);
  expect(lines).toContain("npm ci && npm start");
  expect(lines.filter((line) => /(^|[\s;&|])#/.test(line))).toEqual([]);
});
