import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { FileSolver } from "../../../../lambda/core/file-solver.ts";
import { refusalOf, SAMPLE, SAMPLE_OUTPUT, solve } from "../../../support/inputs.ts";

const MIB = 2 ** 20;

/** A source that never ends, and counts how much of it was read. */
function endless(start, chunk) {
  const source = {
    read: 0,
    closed: false,
    *[Symbol.iterator]() {
      try {
        yield start;
        for (; ; source.read += chunk.length) yield chunk;
      } finally {
        source.closed = true;
      }
    },
  };
  return source;
}

describe("the limits", () => {
  it("allow any number of cases", async () => {
    const output = await solve(`70000\n${"3 3\n1 2 1\n2 3 1\n3 1 9\n".repeat(70_000)}`);
    expect(output === "3\n1 2 3\n".repeat(70_000)).toBe(true);
  });

  it("allow a case ten times the statement's size, between small ones", async () => {
    const large = `1000000 3000000\n1 1000000 9\n1 999999 3\n${"5 6 1\n".repeat(2_999_997)}999999 1000000 4\n`;
    expect(await solve(["5\n", SAMPLE.slice(2), large, SAMPLE.slice(2)])).toBe(
      `${SAMPLE_OUTPUT}3\n1 999999 1000000\n${SAMPLE_OUTPUT}`,
    );
  });

  it.each(["1000001 3", "3 3000001"])("refuse the header %s without reading on", async (header) => {
    const source = endless(`1\n${header}\n`, "1 2 3\n".repeat(100));
    expect(await refusalOf(source)).toMatchObject({ code: "CASE_TOO_LARGE", line: 2, case: 1 });
    expect(source).toMatchObject({ read: 0, closed: true });
  });

  it.each(["7", " ", "1 ", "x"])("refuse an endless line of %j after 1 MiB", async (text) => {
    const source = endless("1\n3 3\n", text.repeat(4_096));
    expect(await refusalOf(source)).toMatchObject({ code: "LINE_TOO_LONG", line: 3, case: 1 });
    expect(source.read).toBeLessThanOrEqual(MIB);
  });

  it("allow ten lines of title, and refuse endless prose at its first line", async () => {
    expect(await solve("Input\n".repeat(10) + SAMPLE)).toBe(SAMPLE_OUTPUT);
    const source = endless("", "It was a dark and stormy night.\n");
    expect(await refusalOf(source)).toMatchObject({ code: "NOT_A_NUMBER", line: 1 });
    expect(source.read).toBeLessThan(1_000);
  });

  it("name the limit on a title, only where that is the cause", async () => {
    const refusal = 'line 1: expected one number, the count of cases, in digits only, found "Input"';
    const remark = "a title may have at most 10 lines, and this one has more";
    expect((await refusalOf("Input\n".repeat(11) + SAMPLE)).message).toBe(`${refusal}: ${remark}`);
    expect((await refusalOf(`${"Input\n".repeat(10)}-2\n`)).message).toBe(refusal);
  });

  it.each(["_1\n2 1\n1 2 3", "1\n2 1\n_1 2 3", "1\n2 1\n1 _2 3", "1\n2 1\n1 2 _3", "1\n2 1\n1 2 3_"])(
    "draw the line at 1 MiB, with spaces for the _ of %j, however the file is split",
    async (file) => {
      const padded = (bytes) => `${file.replace("_", " ".repeat(bytes + 1 - file.match(/.*_.*/)[0].length))}\n`;
      for (const split of [(text) => text, (text) => [text.slice(0, 999), text.slice(999)]]) {
        expect(await solve(split(padded(MIB)))).toBe("2\n1 2\n");
        expect((await refusalOf(split(padded(MIB + 1)))).code).toBe("LINE_TOO_LONG");
      }
    },
  );

  it.each([
    ["zeros", "\0", "NOT_TEXT"],
    ["spaces", " ", "LINE_TOO_LONG"],
  ])("refuse a gzip bomb of %s early", async (_, character, code) => {
    const member = gzipSync(character.repeat(MIB));
    const source = endless(member, member);
    expect((await refusalOf(source)).code).toBe(code);
    expect(source.read / member.length).toBeLessThan(40);
    expect(source.closed).toBe(true);
  });

  it("allow a plain file 16 GiB", async () => {
    const ofSize = (size) => text(new FileSolver().solve([Buffer.from(SAMPLE)], { size }));
    expect(await ofSize(2 ** 34)).toBe(SAMPLE_OUTPUT);
    await expect(ofSize(2 ** 34 + 1)).rejects.toMatchObject({ code: "FILE_TOO_LARGE" });
  });

  it("refuse a gzip bomb of blank lines at 1 GiB", async () => {
    const member = gzipSync(`${" ".repeat(MIB - 1)}\n`);
    const source = endless(gzipSync(SAMPLE), member);
    // The built library reads three times as fast as its source does.
    const { solveStream } = await import("../../../../dist/solver.js");
    await expect(text(solveStream(source))).rejects.toMatchObject({ code: "FILE_TOO_LARGE" });
    expect(source.read / member.length).toBe(1023);
  });
});
