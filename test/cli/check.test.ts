import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, hyperloop } from "../support/command.ts";
import { GARBLED, GARBLED_MESSAGE, largeOutputFile, SAMPLE } from "../support/inputs.ts";

const SECOND = "5\n1 2 5 3 6\n";

const check = (input, output, args = ["in", "out"]) =>
  hyperloop(["check", ...args], { cwd: folderWith({ in: input, out: output }), input: output });

describe("check", () => {
  it.each([
    [`3\n1 2 4\n${SECOND}`, 0, "accepted: 2 cases"],
    [`3\n1 3 4\n${SECOND}`, 0, "accepted: 2 cases"],
    ["\ufeff3\r\n1 3 4 \r\n\r\n5 1 2 5 3 6", 0, "accepted: 2 cases"],
    [
      `4\n1 2 3 4\n${SECOND}`,
      1,
      "wrong answer: case 1: loses the tie-break at leg 1, counting from the longest: it is 1, and the best route's is 2",
    ],
    [
      "3\n1 2 4\n6\n1 2 5 4 3 6\n",
      1,
      "wrong answer: case 2: loses the tie-break at leg 2, counting from the longest: it is 5, and the best route's is 8",
    ],
    [`3\n1 2 4\n${SECOND}\x1a`, 0, "accepted: 2 cases"],
    ["3\n1 2 4\n5\n1 2 5 3 6\x1a\r\n", 0, "accepted: 2 cases"],
    [`3\n1 2 4\x1a\n${SECOND}`, 2, 'wrong format: case 2: expected the number of cities on the route, found "\\u001a"'],
    [`2\n1 4\n${SECOND}`, 1, "wrong answer: case 1: too long: the route's length is 4, and the shortest is 3"],
    ["3\n1 2 4\n3\n1 3 6\n", 1, "wrong answer: case 2: no such connection between cities 1 and 3"],
    ["2\n2 4\n", 1, "wrong answer: case 1: the route starts in city 2, not in city 1"],
    ["2\n1 2\n", 1, "wrong answer: case 1: the route ends in city 2, not in city 4"],
    ["4\n1 2 1 4\n", 1, "wrong answer: case 1: the route visits city 1 twice"],
    ["3\n1 4294967298 4\n", 1, "wrong answer: case 1: there is no city 4294967298"],
    ["99999999999\n", 1, "wrong answer: case 1: a route has 2 to 4 cities, found 99999999999"],
    ["3\n1 two 4\n", 2, 'wrong format: case 1: expected city 2 of 3, found "two"'],
    ["3\n1 2 4\n", 2, "wrong format: case 2: expected the number of cities on the route, found the end of the output"],
    [`3\n1 2 4\n${SECOND}7`, 2, 'wrong format: expected nothing after the last route, found "7"'],
    [
      "%PDF-1.7",
      2,
      "wrong format: case 1: expected UTF-8 text, or UTF-16 with a byte-order mark, plain or in gzip, found a PDF document",
    ],
  ])("judges %j with exit code %i", async (output, code, verdict) => {
    expect(await check(SAMPLE, output)).toEqual({ code, stdout: `${verdict}\n`, stderr: "" });
  });

  it.each([
    [["in", "-"], 0],
    [["in", "out", "answer"], 0],
    [["in", "absent"], 2],
    [["absent", "out"], 3],
    [["-", "-"], 3],
    [["in"], 3],
    [["in", "out", "answer", "report", "-other"], 3],
    [["in", "out", "answer", "absent/report"], 3],
  ])("called with %j exits with %i", async (args, code) => {
    expect((await check(SAMPLE, `3\n1 2 4\n${SECOND}`, args)).code).toBe(code);
  });

  it.each([
    ["a right", `3\n1 2 4\n${SECOND}`],
    ["a wrong", "2\n1 4\n"],
  ])("fails itself on a bad input, with %s output", async (_, output) => {
    expect(await check(GARBLED, output)).toMatchObject({
      code: 3,
      stdout: "",
      stderr: expect.stringContaining("line 19"),
    });
  });

  it.each([
    [SAMPLE, `3\n1 2 4\n${SECOND}`, 0, "ok team7/1.out: 2 cases"],
    [SAMPLE, "2\n2 4\n", 1, "wrong answer team7/1.out: case 1: the route starts in city 2, not in city 1"],
    [SAMPLE, "3 x", 2, 'wrong output format team7/1.out: case 1: expected city 1 of 3, found "x"'],
    [GARBLED, "", 3, `FAIL team7/1.out: the input is bad: ${GARBLED_MESSAGE}`],
  ])(
    "with ANSWER adds testlib's verdict on standard error, and nothing else: %#",
    async (input, output, code, line) => {
      const cwd = folderWith({ in: input, "team7/1.out": output });
      const { stdout } = await hyperloop(["check", "in", "team7/1.out"], { cwd });
      for (const more of [["answer"], ["answer", "report"], ["answer", "report", "-appes"]]) {
        const result = await hyperloop(["check", "in", "team7/1.out", ...more], { cwd });
        expect(result).toEqual({ code, stdout, stderr: `${line}\n` });
      }
    },
  );

  it("with ANSWER says FAIL, and not ok, if a right output's report cannot be written", async () => {
    const result = await check(SAMPLE, `3\n1 2 4\n${SECOND}`, ["in", "out", "answer", "absent/report"]);
    expect(result).toEqual({ code: 3, stdout: "", stderr: expect.stringMatching(/^FAIL out: .*absent\/report.*\n$/) });
  });

  const xml = (outcome, text) =>
    `<?xml version="1.0" encoding="windows-1251"?><result outcome = "${outcome}">${text}</result>\n`;

  it.each([
    ["in", `3\n1 2 4\n${SECOND}`, [], 0, "2 cases"],
    ["in", `3\n1 2 4\n${SECOND}`, ["-appes"], 0, xml("accepted", "2 cases")],
    ["in", "2\n2 4\n", ["-APPES"], 1, xml("wrong-answer", "case 1: the route starts in city 2, not in city 1")],
    [
      "in",
      "3 <&>",
      ["-appes"],
      2,
      xml("presentation-error", "case 1: expected city 1 of 3, found &quot;&lt;&amp;&gt;&quot;"),
    ],
    ["é\x01", "", ["-appes"], 3, xml("fail", "cannot read &#233;.: no such file or directory")],
  ])("of %j and %j with %j writes testlib's report", async (input, output, flags, code, report) => {
    const cwd = folderWith({ in: SAMPLE, out: output });
    expect((await hyperloop(["check", input, "out", "answer", "report", ...flags], { cwd })).code).toBe(code);
    expect(readFileSync(join(cwd, "report"), "utf8")).toBe(report);
  });

  it("takes the shortest of parallel connections", async () => {
    expect((await check("1\n3 4\n1 2 9\n2 1 2\n2 3 2\n1 3 5\n", "3\n1 2 3\n")).code).toBe(0);
  });

  it("reads an output of many chunks", async () => {
    const { input, output } = largeOutputFile();
    expect((await check(input, output)).stdout).toBe("accepted: 20 cases\n");
  });
});
