import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { ExactBytes } from "../../cli/validate/exact-bytes.ts";
import { CLI, folderWith, hyperloop, run } from "../support/command.ts";
import { GARBLED, GARBLED_MESSAGE, generated, inChunks, SAMPLE } from "../support/inputs.ts";
import { SAVED_FORMS } from "../support/saved-forms.ts";

const validate = (input) => hyperloop(["validate"], { input });
const ring = (cities) =>
  `${cities} ${cities}\n${Array.from({ length: cities }, (_, i) => `${i + 1} ${((i + 1) % cities) + 1} 1\n`).join("")}`;

describe("validate", () => {
  it("accepts the sample", async () => {
    expect(await validate(SAMPLE)).toEqual({
      code: 0,
      stdout: "valid: 2 cases, 10 cities, 17 connections\n",
      stderr: "",
    });
  });

  it.each([
    [GARBLED_MESSAGE, () => GARBLED],
    ["line 1: expected 1 to 600 cases, found 601", () => "601\n"],
    ["line 2 (case 1): expected 3 to 100000 cities, found 2", () => "1\n2 1\n1 2 1\n"],
    ["line 2 (case 1): expected 3 to 100000 cities, found 100001", () => "1\n100001 100001\n"],
    ["line 2 (case 1): expected 4 to 300000 connections, found 3", () => "1\n4 3\n"],
    ["line 2 (case 1): expected 4 to 300000 connections, found 300001", () => "1\n4 300001\n"],
    ["line 16 (case 2): expected two different cities, found a loop at city 2", () => SAMPLE.replace("2 4 9", "2 2 9")],
    [
      "line 17 (case 2): expected at most one connection between cities 4 and 2, found another on line 16",
      () => SAMPLE.replace("3 6 1", "4 2 1"),
    ],
    [
      'line 9 (case 2): expected a direct connection between cities 5 and 6, as a line "5 6 length", found none in the 11 connections that this header announced, which may be too few',
      () => SAMPLE.replace("5 6 10", "5 1 10"),
    ],
    [
      "line 400006 (case 5): expected 1 to 400000 cities in all cases together, found 400003",
      () => `5\n${ring(100_000).repeat(4)}${ring(3)}`,
    ],
    [
      "line 600004 (case 3): expected 1 to 800000 connections in all cases together, found 800001",
      () =>
        `3\n${generated("random", { cities: 2_000, cases: 1, connections: 300_000 }).slice(2).repeat(2)}900 200001\n`,
    ],
  ])("says %s", async (message, input) => {
    expect(await validate(input())).toEqual({ code: 1, stdout: "", stderr: `hyperloop validate: ${message}\n` });
  });
});

describe("validate with several files", () => {
  const FILES = {
    "1.in": SAMPLE,
    "2.in": `1\n${ring(3)}`,
    "bad.in": GARBLED,
    "loop.in": SAMPLE.replace("2 4 9", "2 2 9"),
    "spaced.in": `${SAMPLE}\n`,
    "folder/a": "",
  };
  const SAMPLE_VERDICT = "valid: 2 cases, 10 cities, 17 connections\n";
  const validateAll = (args, input) => hyperloop(["validate", ...args], { cwd: folderWith(FILES), input });

  it("names each file, with its own totals", async () => {
    expect(await validateAll(["1.in", "2.in", "-"], SAMPLE)).toEqual({
      code: 0,
      stdout: `1.in: ${SAMPLE_VERDICT}2.in: valid: 1 case, 3 cities, 3 connections\nstandard input: ${SAMPLE_VERDICT}`,
      stderr: "",
    });
  });

  it("names each of two files, and says last that one has failed", async () => {
    expect(await validateAll(["bad.in", "1.in"])).toEqual({
      code: 1,
      stdout: `1.in: ${SAMPLE_VERDICT}`,
      stderr: `hyperloop validate: bad.in: ${GARBLED_MESSAGE}\nhyperloop validate: 1 of 2 files failed\n`,
    });
  });

  it("says so after the last valid file's verdict too", async () => {
    const args = ["-c", '"$@" 2>&1', "bash", process.execPath, CLI, "validate", "bad.in", "1.in"];
    const { stdout } = await run("bash", args, { cwd: folderWith(FILES) });
    expect(stdout).toMatch(/\n1\.in: valid: .*\nhyperloop validate: 1 of 2 files failed\n$/);
  });

  it("goes on after a bad or an unreadable file", async () => {
    const messages = [
      `bad.in: ${GARBLED_MESSAGE}`,
      "cannot read absent: no such file or directory",
      "loop.in: line 16 (case 2): expected two different cities, found a loop at city 2",
      "cannot read folder: illegal operation on a directory",
      'spaced.in: line 21: expected no blank line, found ""',
      "5 of 6 files failed",
    ];
    expect(await validateAll(["--strict", "bad.in", "absent", "loop.in", "folder", "spaced.in", "1.in"])).toEqual({
      code: 3,
      stdout: `1.in: ${SAMPLE_VERDICT}`,
      stderr: messages.map((message) => `hyperloop validate: ${message}\n`).join(""),
    });
  });

  it.each([
    [["bad.in", "1.in"], 1],
    [["1.in", "loop.in"], 1],
    [["absent", "bad.in"], 3],
    [["bad.in", "absent"], 3],
    [["1.in", "spaced.in"], 0],
  ])("%j exits with the highest code, %i", async (args, code) => {
    expect((await validateAll(args)).code).toBe(code);
  });

  it.each([
    ["1.in", { code: 0, stdout: SAMPLE_VERDICT, stderr: "" }],
    ["bad.in", { code: 1, stdout: "", stderr: `hyperloop validate: ${GARBLED_MESSAGE}\n` }],
    ["absent", { code: 3, stdout: "", stderr: "hyperloop validate: cannot read absent: no such file or directory\n" }],
  ])("but %s alone gets no label", async (path, result) => {
    expect(await validateAll([path])).toEqual(result);
  });

  it.each([[[]], [["--strict"]]])("closes each bad file, with %j", async (flags) => {
    const rest = "1 2 3\n".repeat(200);
    const bad = { text: GARBLED + rest, loop: FILES["loop.in"] + rest, pdf: `%PDF-${rest}`, gzip: gzipSync(GARBLED) };
    const paths = Array(64).fill(Object.keys(bad)).flat();
    const args = ["-c", 'ulimit -n 64; "$@"', "bash", process.execPath, CLI, "validate", ...flags, ...paths];
    expect((await run("bash", args, { cwd: folderWith(bad) })).code).toBe(1);
  });
});

describe("validate --strict", () => {
  function strictly(chunks) {
    const bytes = new ExactBytes();
    const passed = `${Buffer.concat([...bytes.linesBeforeViolation(chunks)])}`;
    return { passed, message: bytes.violation?.message };
  }

  it("accepts the sample in chunks of any size, and refuses every other way to save it", () => {
    for (const size of [1, 7, 1_000]) {
      expect(strictly(inChunks(SAMPLE, size))).toEqual({ passed: SAMPLE });
      for (const [name, save] of SAVED_FORMS) {
        expect(strictly(inChunks(save(SAMPLE), size)).message, name).toMatch(/^line \d+: expected/);
      }
    }
  });

  it.each([1, 2, 5, 1_000])("shows the parser just the lines before a bad one, in chunks of %i", (size) => {
    expect(strictly(inChunks("1\n3 3\n1 2 3 \n2 3 1\n", size)).passed).toBe("1\n3 3\n");
  });

  it.each([
    ["a loop, then a trailing space", "1\n3 3\n1 1 1\n2 3 1\n3 1 1 \n", /: line 3 .*a loop/],
    ["a trailing space, then a loop", "1\n3 3\n1 2 1 \n2 3 1\n3 3 1\n", /: line 3: .*single spaces/],
    ["a long leg, then no final newline", "1\n3 3\n1 2 50001\n2 3 1\n3 1 1", /: line 3 .*a length/],
    ["a missing ferry, then a blank line", "1\n4 4\n1 2 1\n2 4 1\n3 4 1\n4 1 1\n\n", /: line 2 .*a direct connection/],
    ["too many cases, then binary data", "601\n\0\0\0\0\0", /: line 1: .*600 cases/],
    ["a bad first line", "01\n3 3\n1 1 1\n", /: line 1: .*leading zero/],
    ["only an early end", "1\n3 3\n1 2 1\n", /: line 4 .*the end of the file/],
    ["nothing", "", /: line 1: .*an empty file/],
  ])("names the first violation in a file with %s", async (_, input, message) => {
    const stderr = expect.stringMatching(message);
    expect(await hyperloop(["validate", "--strict"], { input })).toEqual({ code: 1, stdout: "", stderr });
  });

  it.each([
    [SAMPLE.replace("2 3 1", "2 03 1"), 'line 5: expected no leading zero, found "2 03 1"'],
    [SAMPLE.replace("2 3 1", "2 3 1 "), 'line 5: expected single spaces, and only between numbers, found "2 3 1 "'],
    [SAMPLE.replace("2 3 1", "2 3 1\r"), 'line 5: expected LF alone as a line end, found "2 3 1\\r"'],
    [`${SAMPLE}\n`, 'line 21: expected no blank line, found ""'],
    [SAMPLE.trim(), 'line 20: expected a final newline, found "3 5 8"'],
    [SAMPLE.replace("2 4 9", "2 2 9"), "line 16 (case 2): expected two different cities, found a loop at city 2"],
  ])("of %j says %s", async (input, message) => {
    expect(await hyperloop(["validate", "--strict", "-"], { input })).toEqual({
      code: 1,
      stdout: "",
      stderr: `hyperloop validate: ${message}\n`,
    });
  });

  it("refuses an endless line without holding it", () => {
    const endless = {
      *[Symbol.iterator]() {
        for (;;) yield Buffer.from("1");
      },
    };
    expect(strictly(endless).message).toContain("a shorter number");
  });
});
