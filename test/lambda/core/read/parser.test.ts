import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { Random, range } from "../../../../generator/random.ts";
import { InputError } from "../../../../lambda/core/index.ts";
import {
  GARBLED,
  GARBLED_MESSAGE,
  inChunks,
  refusalOf,
  SAMPLE,
  SAMPLE_OUTPUT,
  solve,
} from "../../../support/inputs.ts";
import { expectOptimal, referenceRead } from "../../../support/oracle.ts";
import { SAVED_FORMS } from "../../../support/saved-forms.ts";

/** Pushes the rest of a file past the start that is read in one piece to tell its encoding. */
const PADDING = `${" ".repeat(600)}\n`;

const ONE_LINE = SAMPLE.replaceAll("\n", " ");

const FENCE = "```\n";

const withLine = (number, line) =>
  SAMPLE.split("\n")
    .with(number - 1, line)
    .join("\n");

describe("chunks", () => {
  it.each([
    ["LF", "\n"],
    ["CRLF", "\r\n"],
    ["CR", "\r"],
  ])("may split a file with %s line ends anywhere", async (_, lineEnd) => {
    const [good, bad] = [SAMPLE, GARBLED].map((text) => Buffer.from(text.replaceAll("\n", lineEnd)));
    const splitAt = (bytes, at) => [bytes.subarray(0, at), Buffer.alloc(0), bytes.subarray(at)];
    for (const at of range(0, good.length)) {
      expect(await solve(splitAt(good, at))).toBe(SAMPLE_OUTPUT);
      expect(await solve([PADDING, ...splitAt(good, at)])).toBe(SAMPLE_OUTPUT);
      expect((await refusalOf([PADDING, ...splitAt(bad, at)])).line).toBe(20);
    }
  });

  it.each(SAVED_FORMS)("of any size, in one reused buffer, give the clean output for %s", async (_, save) => {
    const bytes = save(PADDING + SAMPLE);
    for (const size of [1, 2, 3, 7, 513, bytes.length]) {
      const buffer = new Uint8Array(size);
      const reusing = inChunks(bytes, size)
        .values()
        .map((chunk) => {
          buffer.set(chunk);
          return buffer.subarray(0, chunk.length);
        });
      expect(await solve(reusing)).toBe(SAMPLE_OUTPUT);
    }
  });
});

it.each([
  ...["6.", "6.0", "6.00", "6.0000", "6E+00", "6.000e0", "6.000000000000000000e+00", "600e-2", "0.06e2"].map((text) => [
    text,
    6,
  ]),
  ["4.9999E+04", 49_999],
  ["1234.000", 1_234],
  ["4e4", 40_000],
  [`7${"0".repeat(400)}e-400`, 7],
  [`0.${"0".repeat(400)}7e401`, 7],
])("reads %s as exactly %i", async (text, length) => {
  // The ferry wins a tie, and loses by one.
  const against = (ferry) => `3 3\n1 2 ${text}\n2 3 1\n1 3 ${ferry}\n`;
  expect(await solve(`1\n${against(length + 1)}`)).toBe("2\n1 3\n");
  if (length < 49_999) expect(await solve(`1\n${against(length + 2)}`)).toBe("3\n1 2 3\n");
});

describe("a wrong line", () => {
  it("is named with its case, what was expected and what was found", async () => {
    const error = await refusalOf(GARBLED);
    expect(error).toBeInstanceOf(InputError);
    expect(error).toMatchObject({ code: "WRONG_NUMBER_COUNT", line: 19, case: 2, message: GARBLED_MESSAGE });
  });

  it.each([
    ["1 2", "WRONG_NUMBER_COUNT"],
    ["1 2 ", "WRONG_NUMBER_COUNT"],
    [" 1 2", "WRONG_NUMBER_COUNT"],
    ["1  2", "WRONG_NUMBER_COUNT"],
    ["1 2 1 1", "WRONG_NUMBER_COUNT"],
    ["1 2 1\u00a0000", "WRONG_NUMBER_COUNT"],
    ["1 2 x", "NOT_A_NUMBER"],
    ["1 2 -1", "NOT_A_NUMBER"],
    ["1 2 +1", "NOT_A_NUMBER"],
    ...["1e", "1e+", "1.0.0", "1e1.0", "1e1e1", ".5", "1.000.000", "```"].map((text) => [
      `1 2 ${text}`,
      "NOT_A_NUMBER",
    ]),
    ...["0.0", "0e999", "5.0001e4", "1e999", `1e${"9".repeat(400)}`].map((text) => [`1 2 ${text}`, "OUT_OF_RANGE"]),
    ['1,2,"1,500"', "NOT_A_NUMBER"],
    ['"1 2 1"', "NOT_A_NUMBER"],
    ['1,2,"1', "NOT_A_NUMBER"],
    ['"1""2""1"', "NOT_A_NUMBER"],
    ["# a remark", "NOT_A_NUMBER"],
    ["1,2,1,500", "WRONG_NUMBER_COUNT"],
    ["1,2,", "WRONG_NUMBER_COUNT"],
    ["1 2 1\0", "NOT_A_NUMBER"],
    ["1 2\x1a1", "NOT_A_NUMBER"],
    ["1 2 0", "OUT_OF_RANGE"],
    ["1 2 50001", "OUT_OF_RANGE"],
    ["0 2 1", "OUT_OF_RANGE"],
    ["1 5 1", "OUT_OF_RANGE"],
    ...[2n ** 16n, 2n ** 32n, 2n ** 64n, 10n ** 400n].flatMap((wrap) =>
      [`${wrap + 1n} 2 1`, `1 ${wrap + 2n} 1`, `1 2 ${wrap + 1n}`].map((line) => [line, "OUT_OF_RANGE"]),
    ),
  ])("%j in place of a connection is %s", async (line, code) => {
    expect(await refusalOf(withLine(3, line))).toMatchObject({ code, line: 3, case: 1 });
  });

  it.each([
    ["no case count", SAMPLE.slice(2), "MISSING_CASE_COUNT", 1, undefined],
    ["no cases", "0\n", "OUT_OF_RANGE", 1, undefined],
    ["a case count that would wrap", withLine(1, `${2 ** 32 + 2}`), "OUT_OF_RANGE", 1, undefined],
    ["a title and no case count", `Input\n${SAMPLE.slice(2)}`, "MISSING_CASE_COUNT", 2, undefined],
    ["text after the case count", `Input\n${withLine(1, "2 cases")}`, "NOT_A_NUMBER", 2, undefined],
    ["a title below the case count", withLine(1, "2\nInput"), "NOT_A_NUMBER", 2, 1],
    ["only a title", "\nInput\nOutput\n", "NOT_A_NUMBER", 2, undefined],
    ["eleven lines of title", "Input\n".repeat(11) + SAMPLE, "NOT_A_NUMBER", 1, undefined],
    ["prose that breaks off", `Dear all,\n(see below)\n${SAMPLE}`, "NOT_A_NUMBER", 1, undefined],
    ["one line that wraps", ONE_LINE.replace(" 6 11", "\n6 11"), "WRONG_NUMBER_COUNT", 1, 2],
    ["one line and then another", `${ONE_LINE}\n7`, "TRAILING_DATA", 2, undefined],
    ["a header with one number", withLine(9, "6"), "WRONG_NUMBER_COUNT", 9, 2],
    ["one city", withLine(9, "1 11"), "OUT_OF_RANGE", 9, 2],
    ["a city count that would wrap", withLine(2, `${2 ** 32 + 4} 6`), "CASE_TOO_LARGE", 2, 1],
    ["a connection count that would wrap", withLine(2, `4 ${2 ** 32 + 6}`), "CASE_TOO_LARGE", 2, 1],
    ["a connection too few", withLine(2, "4 7"), "WRONG_NUMBER_COUNT", 9, 1],
    ["no ferry from 1 to n", withLine(15, "6 2 22"), "MISSING_FERRY", 9, 2],
    ["no connections", "1\n3 0\n", "MISSING_FERRY", 2, 1],
    ["an end inside a case", SAMPLE.replace("3 5 8\n", ""), "ENDS_EARLY", 20, 2],
    ["an end between cases", withLine(1, "3"), "ENDS_EARLY", 21, 3],
    ["a case too many", withLine(1, "1"), "TRAILING_DATA", 9, undefined],
    ["text after the last case", `${SAMPLE}\nend`, "TRAILING_DATA", 22, undefined],
    ["records after a Ctrl-Z", withLine(3, "1 2 1\x1a"), "NOT_A_NUMBER", 4, 1],
    ["a fence that never closes", `${FENCE}${SAMPLE}`, "ENDS_EARLY", 22, undefined],
    ["a fence that never opened", `${SAMPLE}${FENCE}`, "TRAILING_DATA", 21, undefined],
    ["a fence that closes early", `${FENCE}${withLine(1, "3")}${FENCE}`, "NOT_A_NUMBER", 22, 3],
    ["two fences", `${FENCE}${FENCE}${SAMPLE}${FENCE}${FENCE}`, "NOT_A_NUMBER", 2, undefined],
    ["numbers on the closing fence", `${FENCE}${SAMPLE}\`\`\` 1 2 3`, "TRAILING_DATA", 22, undefined],
    ["text after the closing fence", `${FENCE}${SAMPLE}${FENCE}Thanks`, "TRAILING_DATA", 23, undefined],
    ["no bytes", "", "EMPTY_FILE", 1, undefined],
    ["only blanks", "\ufeff \r\n\t\n", "EMPTY_FILE", 1, undefined],
    [
      "half a UTF-16 character",
      Buffer.from(`\ufeff${SAMPLE.trimEnd()}8`, "utf16le").subarray(0, -1),
      "NOT_A_NUMBER",
      20,
      2,
    ],
    [
      "a UTF-16 letter whose low byte is a digit",
      Buffer.from(`\ufeff${withLine(3, "1 2 \u0131")}`, "utf16le"),
      "NOT_A_NUMBER",
      3,
      1,
    ],
  ])("a file with %s is refused at the right place", async (_, input, code, line, caseNumber) => {
    expect(await refusalOf(input)).toMatchObject({ code, line, case: caseNumber });
  });

  it.each([
    ["2 1,500", "the line mixes separators"],
    ...["6.5", "65e-1", "6.000000000000000001", "5.999999999999999999e+00", "1e-999"].map((text) => [
      `1 2 ${text}`,
      "a number is not whole",
    ]),
    ...["6.000", "1.500", "012.000"].map((text) => [
      `1 2 ${text}`,
      "a point before three digits marks thousands in much of the world",
    ]),
    ["2;4,9", "the line mixes separators"],
    ["1 2 1,", "the line mixes separators"],
    ["1,,2,1", "a cell before a number is empty"],
    ['1;"";2;1', "a cell before a number is empty"],
    [",1,2,1", "a cell before a number is empty"],
    ["1 2 1\u200b0", "an invisible character stands between two digits"],
    ["1 2\ufeff\u20601", "an invisible character stands between two digits"],
  ])("%j is not guessed at: %s", async (line, cause) => {
    const message = expect.stringMatching(new RegExp(`^line 3 \\(case 1\\): .*: ${cause}$`));
    expect(await refusalOf(withLine(3, line))).toMatchObject({ code: "NOT_A_NUMBER", message });
  });

  it.each([
    [ONE_LINE.slice(0, -2), 'line 1 (case 2): expected three numbers "city city length", found too few numbers'],
    [`${ONE_LINE}7`, "line 1: expected the end of the file after the last case, found too many numbers"],
    [ONE_LINE.replace("2 4 9", "2 7 9"), 'line 1 (case 2): expected cities from 1 to 6, found "2 7 9"'],
  ])("that holds the whole file, %j, is refused with its cause", async (input, message) => {
    expect((await refusalOf(input)).message).toContain(message);
  });

  it("is quoted short, and in printable ASCII", async () => {
    const { message } = await refusalOf(withLine(3, `\x1b[2J"\\\u202e\x7f${"é".repeat(500)}`));
    expect(message).toContain(String.raw`found "\u001b[2J\"\\\u202e\u007f\u00e9`);
    expect(message).toMatch(/^[ -~]{1,350}"\.\.\.$/);
  });
});

describe("a file that is not text", () => {
  const random = new Random(1);
  const gzip = gzipSync(SAMPLE);
  const tar = (magic) => "1 input.txt".padEnd(257, "\0") + magic.padEnd(255, "\0") + SAMPLE;
  const stored = gzipSync(PADDING.repeat(400) + SAMPLE + PADDING.repeat(400), { level: 0 });

  it.each([
    ["zip", "PK\x03\x04\x14\0"],
    ["PDF", "%PDF-1.7\n"],
    ["UTF-32", Buffer.from("\xff\xfe\0\x002\0\0\0", "latin1")],
    ["a tar archive", tar("ustar\x0000")],
    ["a tar archive", gzipSync(tar("ustar  \0"))],
    ["gzip inside gzip", gzipSync(gzip)],
    ["binary data", Buffer.from(range(1, 2_000).map(() => random.between(0, 255)))],
    ["binary data", Buffer.alloc(100)],
  ])("is named as %s", async (name, input) => {
    expect(await refusalOf(input)).toMatchObject({ code: "NOT_TEXT", message: expect.stringContaining(name) });
  });

  it.each([
    ["is cut short", gzip.subarray(0, -4)],
    ["is only its first bytes", gzip.subarray(0, 2)],
    ["has a wrong checksum", Buffer.from(gzip).fill(0, gzip.length - 8, gzip.length - 4)],
    ["is followed by text", Buffer.concat([gzip, Buffer.from("more")])],
    ["is followed by a zero and text", Buffer.concat([gzip, Buffer.from("\0more")])],
    [
      "gives a wrong line long before its checksum",
      Buffer.from(stored.toString("latin1").replace("2 4 9", "2 ? 9"), "latin1"),
    ],
  ])("is broken gzip if it %s", async (_, input) => {
    for (const size of [100, input.length]) expect((await refusalOf(inChunks(input, size))).code).toBe("BROKEN_GZIP");
  });
});

describe("a mutant of a good file", () => {
  const PIECES = [
    ...'0123456789  \n\n\r\t\f\u00a0\u2003\u200b\ufeff,,;"-+..eE`x#\0',
    '""',
    ".0",
    ".000",
    "e0",
    "\n```\n",
    "65537",
    "4294967297",
    "",
  ];
  const PASTED = [
    "commas",
    "empty cells and rows",
    "quoted cells",
    "a title",
    "zero-width characters",
    "one line",
    "a data frame's decimals",
    "a Markdown fence",
  ];
  const pasted = (name) =>
    `${new Map(SAVED_FORMS).get(`${name} in UTF-8`)(SAMPLE)}`.replace(/[\u200c-\u2060]/g, "\u200b");

  it.each([
    ["nothing else", SAMPLE],
    ["exponents", SAMPLE.replace(/\d+$/gm, "$&0e-1")],
    ...PASTED.map((name) => [name, pasted(name)]),
  ])("with %s is refused or solved, exactly as a plain reader would have it", async (_, original) => {
    const random = new Random(2077);
    const verdicts = { solved: 0, refused: 0 };
    for (let count = 0; count < 4_500; count++) {
      let text = original;
      for (let edits = random.pick([1, 1, 1, 2, 3]); edits > 0; edits--) {
        const at = random.between(0, text.length);
        text = text.slice(0, at) + random.pick(PIECES) + text.slice(at + random.pick([0, 0, 1, 1, 6]));
      }
      const graphs = referenceRead(text);
      const chunks = [PADDING, ...inChunks(text, random.between(1, 200))];
      if (graphs) expectOptimal(graphs, await solve(chunks));
      else await expect(solve(chunks), text).rejects.toBeInstanceOf(InputError);
      verdicts[graphs ? "solved" : "refused"]++;
    }
    expect(Math.min(verdicts.solved, verdicts.refused)).toBeGreaterThan(300);
  });
});
