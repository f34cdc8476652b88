import { expect, it } from "vitest";
import { FileSolver } from "../../../lambda/core/file-solver.ts";
import { jsonFormat } from "../../../lambda/core/formats.ts";
import { MAX_LENGTH } from "../../../lambda/core/model/limits.ts";
import { OutputBuffer } from "../../../lambda/core/output-buffer.ts";

it("throws where a format writes more for one route than there is room for", async () => {
  const wordyFormat = (output) => output.text("x".repeat(2 ** 21));
  const pieces = new FileSolver().solve([Buffer.from("1\n2 1\n1 2 5\n")], { format: wordyFormat });
  await expect(pieces.next()).rejects.toThrow("a route overflowed the output buffer");
});

it("has room for the longest route in the wordiest format, when it is all but full", () => {
  const cities = new Int32Array(MAX_LENGTH + 1).fill(2 ** 31 - 1);
  const route = { distance: MAX_LENGTH, cities, legs: new Uint16Array(MAX_LENGTH).fill(1) };
  const output = new OutputBuffer();
  output.text(" ".repeat(2 ** 16 - 1));
  expect(output.isFull).toBe(false);
  jsonFormat(output, route, 1);
  expect(JSON.parse(Buffer.from(output.take())).cities).toEqual([...cities]);
});
