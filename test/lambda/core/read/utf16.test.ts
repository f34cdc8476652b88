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
    ["a title of 255 characters in another script", encode(`${"输".repeat(255)}\n${SAMPLE}`)],
    ["a longer title in ASCII", encode(`${"x".repeat(300)}\n${SAMPLE}`)],
    ["one line and a Ctrl-Z", encode(`${ONE_LINE}\x1a`)],
    ["one line and a one-byte Ctrl-Z", Buffer.concat([encode(ONE_LINE), CTRL_Z])],
  ])("needs no mark with %s", async (_, input) => {
    expect(await solve(input)).toBe(SAMPLE_OUTPUT);
  });

  it("needs its mark with a longer title in another script", async () => {
    const text = `${"输".repeat(256)}\n${SAMPLE}`;
    expect(await solve(encode(`\ufeff${text}`))).toBe(SAMPLE_OUTPUT);
    expect(await refusalOf(encode(text))).toMatchObject({ code: "NOT_A_NUMBER" });
  });

  it.each([1, 2, 3])("is refused if it ends after %i of a character's four bytes", async (bytes) => {
    const input = Buffer.concat([encode(`\ufeff${SAMPLE}`), encode("🚄").subarray(0, bytes)]);
    expect(await refusalOf(input)).toMatchObject({ code: "TRAILING_DATA", line: 21 });
  });
});
