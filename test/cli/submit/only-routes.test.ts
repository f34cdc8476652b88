import { expect, it } from "vitest";
import { holdsOnlyRoutes } from "../../../cli/submit/only-routes.ts";
import { Random } from "../../../generator/random.ts";
import { inChunks, SAMPLE_OUTPUT } from "../../support/inputs.ts";

const inEachChunkSize = (contents) => [1, 2, 5, 1_000].map((size) => holdsOnlyRoutes(inChunks(contents, size)));

it.each(["", "2\n1 2\n", "2\n1 2", SAMPLE_OUTPUT, `\ufeff${SAMPLE_OUTPUT.replaceAll("\n", "\r\n")}`])(
  "%j holds only routes",
  (contents) => {
    expect(inEachChunkSize(contents)).toEqual([true, true, true, true]);
  },
);

it.each(
  Object.entries({
    "a city too few": "3\n1 2\n",
    "a city too few at its end": "3\n1 2",
    "a city too many": "2\n1 2 3\n",
    "another first city": "2\n2 1\n",
    "a first city that only begins with 1": "2\n10 2\n",
    "a city 0": "2\n1 0\n",
    "a route of one city": "1\n1\n",
    "a count with no cities": `${SAMPLE_OUTPUT}2\n`,
    "a count on the cities' line": "2 1 2\n",
    "a blank line": `${SAMPLE_OUTPUT}\n`,
    "a space at a line's end, as another solver may print": "2\n1 2 \n",
    "a CR inside a number": "2\n1 2\r2\n",
    "half a character at its end": Buffer.from("2\n1 2\n\xc3", "latin1"),
  }),
)("a file with %s does not", (_, contents) => {
  expect(inEachChunkSize(contents)).toEqual([false, false, false, false]);
});

it.each([
  ["text", `${SAMPLE_OUTPUT}note`],
  ["too many cities", "2\n1 2 3"],
  ["a number that never ends", "9".repeat(20)],
])("reads no further than %s", (_, start) => {
  function* chunks() {
    yield Buffer.from(start);
    expect.fail("it has read on");
  }
  expect(holdsOnlyRoutes(chunks())).toBe(false);
});

it("judges a mutant of an output as a reader of whole lines does", () => {
  function byLines(text) {
    const lines = text.split(/\r?\n|\r$/);
    if (lines.at(-1) === "") lines.pop();
    const isRoute = (count, cities = "") => /^1( [1-9]\d*)+$/.test(cities) && count === `${cities.split(" ").length}`;
    return lines.every((line, index) => index % 2 === 1 || isRoute(line, lines[index + 1]));
  }
  const random = new Random(11);
  const verdicts = { true: 0, false: 0 };
  for (let count = 0; count < 5_000; count++) {
    let text = SAMPLE_OUTPUT;
    for (let edits = random.between(1, 2); edits > 0; edits--) {
      const at = random.between(0, text.length);
      text = text.slice(0, at) + random.pick([..."01235 \n\rx", ""]) + text.slice(at + random.between(0, 2));
    }
    const expected = byLines(text);
    expect(holdsOnlyRoutes(inChunks(text, random.between(1, 9))), JSON.stringify(text)).toBe(expected);
    verdicts[expected]++;
  }
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(300);
});
