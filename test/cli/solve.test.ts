import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { CLI_BUNDLE, folderWith, hyperloop, run } from "../support/command.ts";
import { GARBLED, GARBLED_MESSAGE, generated, SAMPLE, SAMPLE_OUTPUT, SAMPLE_PATH, solve } from "../support/inputs.ts";
import { legsOf, referenceRead, routesOf, total } from "../support/oracle.ts";

describe("solve", () => {
  it.each([[[]], [["-"]], [[SAMPLE_PATH]]])("reads %j", async (args) => {
    const input = args[0] === SAMPLE_PATH ? "" : SAMPLE;
    expect(await hyperloop(["solve", ...args], { input })).toEqual({ code: 0, stdout: SAMPLE_OUTPUT, stderr: "" });
  });

  it("reads a large file of UTF-16 in gzip", async () => {
    const text = generated("ladder", { cities: 30_000 });
    const { stdout } = await hyperloop(["solve"], { input: gzipSync(Buffer.from(`\ufeff${text}`, "utf16le")) });
    expect(stdout === (await solve(text))).toBe(true);
  });

  it("prints the routes before a fault, then the fault", async () => {
    expect(await hyperloop(["solve"], { input: GARBLED })).toEqual({
      code: 1,
      stdout: expect.stringMatching(/^3\n1 [23] 4\n$/),
      stderr: `hyperloop solve: ${GARBLED_MESSAGE}\n`,
    });
  });

  it("prints a JSON line a case", async () => {
    const input = generated("tight", { cities: 50, cases: 20 });
    const graphs = referenceRead(input);
    const expected = routesOf(await solve(input)).map((cities, index) => {
      const legs = legsOf(graphs[index], cities);
      return `${JSON.stringify({ case: index + 1, distance: total(legs), cities, legs })}\n`;
    });
    expect((await hyperloop(["solve", "--json"], { input })).stdout).toBe(expected.join(""));
  });

  it("needs no other file, and no package", async () => {
    const alone = join(folderWith(), "hyperloop.cjs");
    copyFileSync(CLI_BUNDLE, alone);
    expect((await run(process.execPath, [alone, "solve", SAMPLE_PATH])).stdout).toBe(SAMPLE_OUTPUT);
    expect((await run(process.execPath, [alone, "draw", SAMPLE_PATH])).stderr).toContain("Cannot find module");
  });
});
