import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { generated, inChunks, refusalOf, SAMPLE, SAMPLE_OUTPUT, solve } from "../../../support/inputs.ts";

describe.each([
  ["UTF-16LE", (text) => Buffer.from(text, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(text, "utf16le").swap16()],
])("%s", (_, encode) => {
  const CTRL_Z = Buffer.of(0x1a);
  const ONE_LINE = SAMPLE.replaceAll("\n", " ");

  it.each([511, 16_385, Infinity])("gives UTF-8's output in chunks of %d bytes, of wide characters", async (size) => {
    const text = generated("grid", { cities: 2_000, cases: 2 });
    const wide = encode(`\ufeffRoutes 🚄\n${text.replaceAll(" ", "\u3000".repeat(40))}`);
    expect(await solve(inChunks(wide, Math.min(size, wide.length)))).toBe(await solve(text));
  });

  it.each([
    ["a long title in another script", encode(`\ufeff${"输".repeat(256)}\n${SAMPLE}`)],
    ["a long title in ASCII", encode(`\ufeff${"x".repeat(300)}\n${SAMPLE}`)],
    ["one line and a Ctrl-Z", encode(`\ufeff${ONE_LINE}\x1a`)],
    ["one line and a one-byte Ctrl-Z", Buffer.concat([encode(`\ufeff${ONE_LINE}`), CTRL_Z])],
  ])("is read with %s", async (_, input) => {
    expect(await solve(input)).toBe(SAMPLE_OUTPUT);
  });

  it.each([
    ["plain", encode(SAMPLE)],
    ["on one line", encode(ONE_LINE)],
    ["under a title", encode(`Input\r\n${SAMPLE}`)],
    ["in gzip", gzipSync(encode(SAMPLE))],
  ])("with no mark, %s, is refused with a message that asks for one", async (_, input) => {
    const message = expect.stringContaining("UTF-16 with a byte-order mark");
    expect(await refusalOf(input)).toMatchObject({ code: "NOT_TEXT", message });
  });

  it.each([1, 2, 3])("is refused if it ends after %i of a character's four bytes", async (bytes) => {
    const input = Buffer.concat([encode(`\ufeff${SAMPLE}`), encode("🚄").subarray(0, bytes)]);
    expect(await refusalOf(input)).toMatchObject({ code: "TRAILING_DATA", line: 21 });
  });
});

it.each([
  ["before", "1\n3 3\n1 2 4\n2 3 1\0\n3 1 9\n", '"2 3 1\\u0000"'],
  ["after", "1\n3 3\n1 2 4\n\x002 3 1\n3 1 9\n", '"\\u00002 3 1"'],
])("UTF-8 with a NUL %s a line end is not taken for UTF-16", async (_, text, found) => {
  // A space in front moves the NUL between an even and an odd offset.
  for (const input of [text, ` ${text}`]) {
    const message = expect.stringContaining(found);
    expect(await refusalOf(input)).toMatchObject({ code: "NOT_A_NUMBER", line: 4, message });
  }
});
