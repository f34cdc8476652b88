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

it("has the package's version in the lock file and the changelog, and no version in the manual", () => {
  const read = (path) => readFileSync(join(ROOT, path), "utf8");
  const { version } = JSON.parse(read("package.json"));
  const lock = JSON.parse(read("package-lock.json"));
  expect([lock.version, lock.packages[""].version]).toEqual([version, version]);
  expect(PAGES.filter((page) => read(page).includes(version))).toEqual(["CHANGELOG.md"]);
  expect(PAGES.filter((page) => page !== "CHANGELOG.md" && /hyperloop-\d/.test(read(page)))).toEqual([]);
});

// An interactive zsh does not take "#" for a comment, and passes the words after it on as arguments.
it("has no comment in a block of commands", () => {
  const lines = PAGES.flatMap(commandLinesOf);
  expect(lines).toContain("npm ci && npm start");
  expect(lines.filter((line) => /(^|[\s;&|])#/.test(line))).toEqual([]);
});
