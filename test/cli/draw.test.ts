import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { hyperloop } from "../support/command.ts";
import { GARBLED, generated, ROOT, SAMPLE } from "../support/inputs.ts";

const draw = (input, ...args) => hyperloop(["draw", "-", ...args], { input });
const textsOf = (svg) => [...svg.matchAll(/>([^<]+)<\/text>/g)].map(([, text]) => text);

describe("draw", () => {
  it("shows every city and length of a small case, and is the README's picture", async () => {
    const { stdout } = await draw(SAMPLE, "--case", "2");
    const numbers = textsOf(stdout).map(Number).filter(Boolean);
    expect(numbers.sort()).toEqual([1, 2, 3, 4, 5, 6, 9, 12, 3, 5, 10, 22, 9, 1, 5, 2, 8].sort());
    expect(textsOf(stdout)).toContain("4 legs, longest first: 9, 8, 2, 1");
    expect(stdout).toBe(readFileSync(join(ROOT, "docs", "sample.svg"), "utf8"));
  });

  it("shows only the ends of a long route, and says so", async () => {
    const texts = textsOf((await draw(generated("ladder", { cities: 4_000, cases: 1 }))).stdout);
    expect(texts).toEqual(
      expect.arrayContaining(["1", "4000", "1988 more legs", expect.stringContaining("Too large")]),
    );
    expect(texts.length).toBeLessThan(40);
  });

  it.each(["1\n2 1\n1 2 5\n", "1\n3 4\n1 3 5\n3 1 4\n2 2 1\n1 2 9\n", "1\n99 1\n1 99 5\n"])(
    "draws the odd case %j",
    async (input) => {
      const { code, stdout } = await draw(input);
      expect([code, stdout.match(/NaN|undefined|Infinity/)]).toEqual([0, null]);
    },
  );

  it("refuses a case that is not there, and a bad file", async () => {
    expect(await draw(SAMPLE, "--case", "3")).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining("the file has 2 cases"),
    });
    expect(await draw(GARBLED)).toMatchObject({ code: 1, stdout: "" });
  });
});
