import { describe, expect, it } from "vitest";
import { hyperloop } from "../../../support/command.ts";
import { GARBLED, refusalOf, SAMPLE } from "../../../support/inputs.ts";

const ONE_LINE = SAMPLE.replaceAll("\n", " ");
const TABLE = "from,to,length,line\n1,2,4,7\n2,3,1,7\n3,1,9,7\n";

const noteOn = (line) =>
  ` (line ${line} has more than three numbers, so it was read as a whole file on one line; a file of several lines must begin with the count of cases alone)`;
const expectEnding = (text, ending) => expect(text.slice(-ending.length)).toBe(ending);

describe("the refusal of a file that is read as one line says so", () => {
  it.each([
    ["a table of four columns", TABLE, ["WRONG_NUMBER_COUNT", 2, 1], 2],
    ["its line ends stripped", SAMPLE.replaceAll("\n", ""), ["MISSING_FERRY", 1, 1], 1],
    ["no cases", "0 2 1 1", ["OUT_OF_RANGE", 1, undefined], 1],
    ["one city", "1 1 1 1", ["OUT_OF_RANGE", 1, 1], 1],
    ["too large a case", "1 9999999 1 1", ["CASE_TOO_LARGE", 1, 1], 1],
    ["a city above the count", "1 2 1 1 3 1", ["OUT_OF_RANGE", 1, 1], 1],
    ["a length of 0", "1 2 1 1 2 0", ["OUT_OF_RANGE", 1, 1], 1],
    ["a number too many", `${ONE_LINE}7`, ["WRONG_NUMBER_COUNT", 1, undefined], 1],
    ["a second line", `${ONE_LINE}\n1 2 3`, ["TRAILING_DATA", 2, undefined], 1],
    ["a fence that never closes", `~~~\n${ONE_LINE}`, ["ENDS_EARLY", 3, undefined], 2],
    ["over 1 MiB", "1 ".repeat(2 ** 20), ["LINE_TOO_LONG", 1, undefined], 1],
  ])("with %s", async (_, file, [code, line, caseNumber], firstLine) => {
    const error = await refusalOf(file);
    expect(error).toMatchObject({ code, line, case: caseNumber });
    expectEnding(error.message, noteOn(firstLine));
  });

  it.each([
    ["too many cases", "601 3 3 1"],
    ["too few connections", "1 3 2 1"],
    ["a loop", "1 3 3 1 1 1"],
    ["a ferry missing", "1 4 4 1 2 1 2 4 1 3 4 1 4 1 1"],
  ])("where validate finds %s", async (_, input) => {
    const { code, stderr } = await hyperloop(["validate"], { input });
    expect(code).toBe(1);
    expectEnding(stderr, `${noteOn(1)}\n`);
  });
});

it.each([
  ["a bad line", GARBLED],
  ["three numbers on its first line", "1 2 4\n2 3 1\n"],
  ["four numbers on a later line", "1\n2 1\n1 2 4 7\n"],
  ["text on its first line of numbers", "1 2 4 7 km\n"],
  ["a missing ferry", "1\n3 1\n1 2 4\n"],
  ["a count that is padded past 1 MiB", `1${" ".repeat(2 ** 20)}`],
])("says nothing of one line for a file with %s", async (_, file) => {
  expect((await refusalOf(file)).message).not.toContain("one line");
});
