import { expect, it } from "vitest";
import { refusalOf } from "../../../support/inputs.ts";

const FENCE = "```";

// A slash stands for a line break.
it.each([
  [
    "1/4 4/1 2 2/2 3 1/1 3 3/3 4 2/4 1 9",
    ["MISSING_FERRY", 2, 1],
    'a direct connection between cities 1 and 4, as a line "1 4 length", found none in the 4 connections that this header announced, which may be too few',
  ],
  [
    "1/4 4/4 1 9/1 2 2/2 3 1/1 3 3/3 4 2",
    ["TRAILING_DATA", 7, undefined],
    '"3 4 2": the header on line 2 announced 4 connections, which may be too few',
  ],
  [
    "2/2 1/1 2 3/1 2 4/2 1/1 2 3",
    ["WRONG_NUMBER_COUNT", 4, 2],
    '"1 2 4": the header on line 2 announced 1 connection, which may be too few',
  ],
  [
    "2/2 2/1 2 3/2 1/1 2 3",
    ["WRONG_NUMBER_COUNT", 4, 1],
    '"2 1": either this line lacks a number or a space, or a count is too high: the header on line 2 announced 2 connections, and only 1 came before this line',
  ],
  ["1/2 1/1 2 3/2 1/1 2 3", ["TRAILING_DATA", 4, undefined], '"2 1": the file announced 1 case, which may be too few'],
  ["1/2 1/1 3 3", ["OUT_OF_RANGE", 3, 1], '"1 3 3": the header on line 2 announced 2 cities'],
  [
    `${FENCE}/2/2 1/1 2 3/${FENCE}`,
    ["NOT_A_NUMBER", 5, 2],
    ": the file announced 2 cases, and only 1 came before this line",
  ],
  [
    `${FENCE}/1/2 2/1 2 3/${FENCE}`,
    ["NOT_A_NUMBER", 5, 1],
    ": the header on line 3 announced 2 connections, and only 1 came before this line",
  ],
  [
    `${FENCE}/1/2 1/1 2 3/1 2 4/${FENCE}`,
    ["TRAILING_DATA", 5, undefined],
    ": the header on line 3 announced 1 connection, which may be too few",
  ],
  ["1 2 2 1 2 3", ["WRONG_NUMBER_COUNT", 1, 1], ": the file announced 1 case, and case 1 announced 2 connections"],
  [
    "2 2 1 1 2 3 1 2 4 2 1 1 2 3",
    ["OUT_OF_RANGE", 1, 2],
    ": the file announced 2 cases, and case 1 announced 1 connection",
  ],
])("says what %s announced", async (file, [code, line, caseNumber], ending) => {
  const error = await refusalOf(file.replaceAll("/", "\n"));
  expect(error).toMatchObject({ code, line, case: caseNumber });
  const withoutOneLineNote = error.message.replace(/ \(line 1 has more than three numbers.*/, "");
  expect(withoutOneLineNote.slice(-ending.length)).toBe(ending);
});

it.each([
  "1/1 2 3",
  "1/2 1/123",
  "1/4 5/1 2 2/2 3/3 4 2/4 1 9/1 3 3",
  "1/4 5/1 2 2/2 31/3 4 2/4 1 9/1 3 3",
  "2/2 1/1 2 3/2 2/1 2 3/1 2",
  "1/2 1/0 2 3",
  "1/2 1/1 2 0",
  "1/2 1/1 2 3/Thanks",
  `1/2 1/1 2 3/${FENCE}`,
  `${FENCE}/1/2 1/1 2 3/${FENCE}/1 2 3`,
])("blames no count in %s, where none can be the cause", async (file) => {
  expect((await refusalOf(file.replaceAll("/", "\n"))).message).not.toContain("announced");
});
