import { describe, expect, it } from "vitest";
import { FAMILIES } from "../../generator/families.ts";
import { range } from "../../generator/random.ts";
import { hyperloop } from "../support/command.ts";
import { generated, solve } from "../support/inputs.ts";
import { routesOf } from "../support/oracle.ts";

const validate = async (input) => (await hyperloop(["validate", "--strict"], { input })).stdout;

describe("generate", () => {
  it.each(Object.keys(FAMILIES))(
    "gives valid %s cases of every size, which the ferry does not decide",
    async (family) => {
      const sizes = [...range(3, 60), 331, 640, 5_000];
      const input = `${sizes.length}\n${sizes.map((cities) => generated(family, { cities, cases: 1, seed: cities }).slice(2)).join("")}`;
      expect(await validate(input)).toMatch(/^valid: 61 cases/);
      expect(
        routesOf(await solve(input))
          .slice(-3)
          .filter((route) => route.length < 4),
      ).toEqual([]);
    },
  );

  it("gives the benchmark's file for the same recipe, and another for another seed", async () => {
    const { stdout } = await hyperloop(["generate", "grid", "--seed", "9", "--cities", "100", "--cases", "4"]);
    expect(stdout).toBe(generated("grid", { seed: 9, cities: 100, cases: 4 }));
    expect(stdout).not.toBe(generated("grid", { seed: 10, cities: 100, cases: 4 }));
  });

  it.each([
    [["grid", "--cases", "600"], "valid: 600 cases, 399600 cities"],
    [["many", "--cities", "90000"], "valid: 4 cases, 360000 cities"],
  ])("fits %j to the statement's totals", async (args, summary) => {
    expect(await validate((await hyperloop(["generate", ...args])).stdout)).toContain(summary);
  });

  it.each([
    [["maze"], "one of random, short, grid"],
    [["grid", "--cities", "2"], "from 3 to 100000"],
    [["grid", "--seed", "1.5"], "whole number"],
    [["grid", "--cities", "100000", "--cases", "5"], "400000 cities in all"],
  ])("refuses %j", async (args, message) => {
    expect(await hyperloop(["generate", ...args])).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });
});
