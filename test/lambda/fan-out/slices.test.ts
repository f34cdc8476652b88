import { describe, expect, it } from "vitest";
import { Random, range } from "../../../generator/random.ts";
import { FileSolver } from "../../../lambda/core/file-solver.ts";
import { InputError } from "../../../lambda/core/index.ts";
import { startOfPlainText } from "../../../lambda/core/read/sniff.ts";
import { findFirstBadSlice } from "../../../lambda/fan-out/bad-slice.ts";
import { cutIntoRanges } from "../../../lambda/fan-out/plan.ts";
import { GARBLED, generated, inChunks, SAMPLE } from "../../support/inputs.ts";
import { SAVED_FORMS } from "../../support/saved-forms.ts";

const solver = new FileSolver();

async function run(chunks, slice) {
  let output = "";
  try {
    for await (const piece of solver.solve(chunks, { slice })) output += Buffer.from(piece);
    return { output };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { report: { ...error, message: error.message } };
  }
}

/** The plan, the slices and the join, without S3. */
async function inSlices(bytes, sliceBytes, chunkBytes) {
  const ranges = cutIntoRanges(startOfPlainText(bytes.subarray(0, 512)), bytes.length, sliceBytes);
  const read = async ({ index, start, end }, position) => {
    let counts = {};
    const slice = { bytes: end - start, isFirst: index === 0, position, onEnd: (read) => (counts = read) };
    const result = await run(inChunks(bytes.subarray(start), chunkBytes), slice);
    return { ...result, ...counts, state: result.report ? "faulty" : "solved" };
  };
  const results = [];
  for (const slice of ranges) results.push(await read(slice));
  const bad = findFirstBadSlice(results);
  if (!bad) return { output: results.map(({ output }) => output).join("") };
  return { report: (await read(ranges[bad.index], bad.position)).report };
}

async function expectSingleResult(file, sizes = range(1, Buffer.byteLength(file))) {
  const bytes = Buffer.from(file);
  const single = await run([bytes]);
  for (const size of sizes) {
    expect(await inSlices(bytes, size, [1_000, 7, 64][size % 3]), `${size}-byte slices`).toEqual(single);
  }
  return single;
}

const THREE = `3${SAMPLE.slice(1)}2 1\n1 2 10\n`;
const edited = (...edits) => edits.reduce((text, [from, to]) => text.replace(from, to), THREE);

const BAD_FILES = {
  "lost spaces": [GARBLED, "WRONG_NUMBER_COUNT"],
  "a damaged line that looks like a header": [edited(["2 4 2", "2 4"]), "WRONG_NUMBER_COUNT"],
  "a damaged line that looks like a whole case": [edited(["3 4 1\n1 4 4", "4 1\n1 4 4"]), "WRONG_NUMBER_COUNT"],
  "a header that looks like a connection": [edited(["6 11", "6 1 1"]), "WRONG_NUMBER_COUNT"],
  "two faults": [edited(["4 5 5", "4 7 5"], ["1 2 10", "x"]), "OUT_OF_RANGE"],
  "a missing ferry, then a bad line": [edited(["6 1 22", "6 2 22"], ["\n2 1\n", "\nx\n"]), "MISSING_FERRY"],
  "one case fewer announced": [edited([/^3/, "2"]), "TRAILING_DATA"],
  "two cases fewer announced, then a fault": [edited([/^3/, "1"], ["4 5 5", "x"]), "TRAILING_DATA"],
  "a bad header after the last case": [edited([/^3/, "2"], ["\n2 1\n", "\n1 1\n"]), "TRAILING_DATA"],
  "one case more announced": [`${edited([/^3/, "4"])}\n\n\n`, "ENDS_EARLY"],
  "no cases after the count": ["3\n\n\n", "ENDS_EARLY"],
  "an end inside a case": [THREE.slice(0, -7), "ENDS_EARLY"],
  "text after the last case": [`${THREE}\nend\n`, "TRAILING_DATA"],
  "no case count": [THREE.slice(2), "MISSING_CASE_COUNT"],
  "a case that is too large": [edited(["6 11", "6 11111111"]), "CASE_TOO_LARGE"],
  "a Ctrl-Z between cases": [edited(["6 11", "\x1a\n6 11"]), "NOT_A_NUMBER"],
  "a Ctrl-Z after a header": [edited(["6 11", "6 11\x1a"]), "NOT_A_NUMBER"],
  prose: [`${"Words\n".repeat(12)}${THREE}`, "NOT_A_NUMBER"],
  "a fence that never closes": [`~~~\n${THREE}`, "ENDS_EARLY"],
  "a fence that never opened": [`${THREE}~~~\n`, "TRAILING_DATA"],
  "a fence that closes before the last case": [`~~~\n${edited(["\n2 1\n", "\n~~~\n2 1\n"])}`, "NOT_A_NUMBER"],
  "a fence around too few cases": [`~~~\n${edited([/^3/, "4"])}~~~\n`, "NOT_A_NUMBER"],
  "two closing fences": [`~~~\n${THREE}~~~\n~~~\n`, "TRAILING_DATA"],
  "a fence around only its later cases": [`${edited(["6 11", "~~~\n6 11"])}~~~\n`, "NOT_A_NUMBER"],
  "blanks only": [" \n\n \n", "EMPTY_FILE"],
  "a table that is read as one line": ["from,to,length,line\n1,2,4,7\n2,3\n3,1,9,7\n", "WRONG_NUMBER_COUNT"],
  "one line in a fence that never closes": [`~~~\n${SAMPLE.replaceAll("\n", " ")}\n\n\n`, "ENDS_EARLY"],
  "one line and then a case": [`${SAMPLE.replaceAll("\n", " ")}\n2 1\n1 2 1\n`, "TRAILING_DATA"],
};

describe("every slice size gives the single run's result", () => {
  const cuttable = SAVED_FORMS.filter(([, save]) => startOfPlainText(save(SAMPLE)) !== undefined);

  it("in the forms that are neither gzip nor UTF-16", () => {
    expect(cuttable).toEqual(SAVED_FORMS.filter(([name]) => !/gzip|UTF-16/.test(name)));
  });

  it.each(cuttable)("for a good and a bad file with %s", async (_, save) => {
    expect(await expectSingleResult(save(THREE))).toHaveProperty("output");
    expect(await expectSingleResult(save(edited(["3 6 1", "3 6"])))).toHaveProperty("report");
  });

  it.each(Object.entries(BAD_FILES))("for a file with %s", async (_, [file, code]) => {
    for (const lineEnd of ["\n", "\r\n"]) {
      expect((await expectSingleResult(file.replaceAll("\n", lineEnd))).report.code).toBe(code);
    }
  });

  it("for cases that are each longer than many slices", async () => {
    const file = generated("tight", { cities: 300, cases: 3 });
    expect(await expectSingleResult(file, [150, 999, 10_002])).toHaveProperty("output");
  });

  it("for a line that is too long, wherever it is cut", async () => {
    const file = edited(["4 5 5", `4 5 5${" ".repeat(2 ** 20)}`]);
    expect((await expectSingleResult(file, [60_000, 600_000])).report.code).toBe("LINE_TOO_LONG");
  });

  it.each([THREE, `~~~\n${THREE}~~~\n`])(
    "with any one connection removed or doubled, naming the count",
    async (file) => {
      const lines = file.split("\n");
      for (const [index, line] of lines.entries()) {
        if (line.split(" ").length !== 3) continue;
        for (const changed of [lines.toSpliced(index, 1), lines.toSpliced(index, 0, line)]) {
          const { report } = await expectSingleResult(changed.join("\n"), [1, 5, 11, 23, 47, 90]);
          expect(report.message).toMatch(/\d+ connections?/);
        }
      }
    },
  );

  it("with any one connection cut to two numbers, naming the count only before the last case", async () => {
    const lines = THREE.split("\n");
    for (const [index, line] of lines.entries()) {
      if (line.split(" ").length !== 3) continue;
      const file = lines.with(index, line.replace(/ \d+$/, "")).join("\n");
      const { report } = await expectSingleResult(file, [1, 5, 11, 23, 47, 90]);
      expect(report.message.includes("announced"), report.message).toBe(report.case < 3);
    }
  });

  it("for mutants", async () => {
    const random = new Random(12);
    for (let count = 0; count < 600; count++) {
      const text = count % 2 ? THREE : `~~~\n${THREE}~~~`;
      const at = random.between(0, text.length);
      const piece = random.pick([..."0123 \n\r,x\x1a", "", "\n2 1\n", ".0", "\n~~~\n"]);
      const file = text.slice(0, at) + piece + text.slice(at + random.pick([0, 1, 2, 6]));
      await expectSingleResult(file, [random.between(4, 20), random.between(21, 80)]);
    }
  });
});

it("reads no further than its own range where it owns no case", async () => {
  for (const text of ["1 2 3\n", " "]) {
    const chunks = inChunks(text.repeat(9_000), 100).values();
    await run(chunks, { bytes: 250, isFirst: false });
    expect([...chunks].length).toBe((text.length * 9_000) / 100 - 3);
  }
});
