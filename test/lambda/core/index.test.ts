import { createReadStream } from "node:fs";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { describe, expect, it } from "vitest";
import * as library from "../../../lambda/core/index.ts";
import {
  GARBLED,
  generated,
  inChunks,
  refusalOf,
  SAMPLE,
  SAMPLE_OUTPUT,
  SAMPLE_PATH,
  solve,
} from "../../support/inputs.ts";
import { referenceRead } from "../../support/oracle.ts";

const { InputError, solveCase, solveStream } = library;

describe("the library", () => {
  it("exports what it promises", () => {
    expect(Object.keys(library).sort()).toEqual(["InputError", "solveCase", "solveStream"]);
  });

  it("is a step of a pipeline, of Node's streams or the web's", async () => {
    expect(await pipeline(createReadStream(SAMPLE_PATH), solveStream, text)).toBe(SAMPLE_OUTPUT);
    expect(await text(solveStream(new Blob([SAMPLE]).stream()))).toBe(SAMPLE_OUTPUT);
  });

  it.each(
    [
      [undefined, "Undefined"],
      [null, "Null"],
      [7, "Number"],
      [{}, "Object"],
      [new ArrayBuffer(9), "ArrayBuffer"],
      [new Uint16Array(0), "Uint16Array"],
      [new Blob([SAMPLE]), "Blob"],
      [Promise.resolve(SAMPLE), "Promise"],
      [[...Buffer.from(SAMPLE)], "Number"],
      [[SAMPLE.padEnd(2_000), new DataView(new ArrayBuffer(9))], "DataView"],
    ].map(([source, type]) => ({ source, type })),
  )("says what it takes, given a source or chunk of $type", async ({ source, type }) => {
    const message = `expected a string, a Uint8Array, or a stream or iterable of those, found ${type}`;
    await expect(text(solveStream(source))).rejects.toEqual(new TypeError(message));
  });

  it("gives the routes before a fault, and then throws", async () => {
    const pieces = solveStream(GARBLED);
    expect(`${(await pieces.next()).value}`).toMatch(/^3\n1 [23] 4\n$/);
    await expect(pieces.next()).rejects.toBeInstanceOf(InputError);
  });

  it("gives results that stay the caller's own, from streams that overlap", async () => {
    const inputs = ["tight", "grid", "ladder"].map((family) => generated(family, { cities: 2_000, cases: 20 }));
    const alone = [];
    for (const input of inputs) alone.push(await solve(input));
    expect(await Promise.all(inputs.map((input) => solve(inChunks(input, 9_999))))).toEqual(alone);

    const [first, second] = referenceRead(SAMPLE);
    const route = solveCase(second);
    expect(solveCase(first).distance).toBe(3);
    expect(route.cities).toEqual([1, 2, 5, 3, 6]);
  });

  it("gives each piece a buffer of its own, which can be transferred", async () => {
    for (const input of [SAMPLE, generated("ladder", { cities: 30_000, cases: 2 })]) {
      const moved = [];
      for await (const piece of solveStream(input)) {
        expect([Buffer.isBuffer(piece), piece.buffer.byteLength]).toEqual([true, piece.length]);
        moved.push(structuredClone(piece, { transfer: [piece.buffer] }));
      }
      expect(`${Buffer.concat(moved)}`).toBe(await solve(input));
    }
  });

  it("is not disturbed by a stream that was refused or left unfinished", async () => {
    await refusalOf(GARBLED);
    for await (const _ of solveStream(generated("ladder", { cities: 30_000, cases: 2 }))) break;
    expect(() => solveCase({ cities: 3, connections: [[1, 2, 1]] })).toThrow(
      "expected a direct connection between cities 1 and 3, as [1, 3, length], found none",
    );
    expect(await solve(SAMPLE)).toBe(SAMPLE_OUTPUT);
    expect(solveCase(referenceRead(SAMPLE)[1]).distance).toBe(20);
  });

  it("solves a case in memory", () => {
    expect(solveCase(referenceRead(SAMPLE)[1])).toEqual({ distance: 20, cities: [1, 2, 5, 3, 6], legs: [9, 2, 8, 1] });
    expect(solveCase({ cities: 2, connections: [[2, 1, 7]] })).toEqual({ distance: 7, cities: [1, 2], legs: [7] });
  });

  it.each([
    [1, [1, 1, 1], "OUT_OF_RANGE"],
    [2.5, [1, 2, 1], "OUT_OF_RANGE"],
    [3, [1, 3, 1.5], "OUT_OF_RANGE"],
    [3, [1, 3, 65_537], "OUT_OF_RANGE"],
    [3, [1, 4, 1], "OUT_OF_RANGE"],
    [3, [1, 3], "OUT_OF_RANGE"],
    [3, [1, 2, 1], "MISSING_FERRY"],
    [1e9, [1, 2, 1], "CASE_TOO_LARGE"],
  ])("refuses %d cities with the connection %j", (cities, connection, code) => {
    expect(() => solveCase({ cities, connections: [connection] })).toThrow(expect.objectContaining({ code }));
  });
});

describe("solveCase, called from plain JavaScript,", () => {
  const errorOf = (input) => {
    try {
      return solveCase(input);
    } catch (error) {
      return error;
    }
  };
  const withRow = (row) => ({ cities: 3, connections: [[1, 3, 9], row] });

  it.each([
    [{ cities: "3", connections: [[1, 3, 9]] }, 'found the string "3"'],
    [{ cities: 3n, connections: [[1, 3, 9]] }, "found 3n"],
    [withRow(["1", "2", "4"]), 'found ["1", "2", "4"]'],
    [withRow([1, 2, "4\r"]), 'found [1, 2, "4\\r"]'],
    [withRow([1, 2, 4n]), "found [1, 2, 4n]"],
    [withRow([1, [2], null]), "found [1, [ 2 ], null]"],
    [withRow([1, 2, Symbol("far")]), "found [1, 2, Symbol(far)]"],
    [withRow("1,2,4"), 'found the string "1,2,4"'],
  ])("shows the type of a wrong value: %#", (input, ending) => {
    const error = errorOf(input);
    expect(error).toBeInstanceOf(InputError);
    expect([error.code, error.message.slice(-ending.length)]).toEqual(["OUT_OF_RANGE", ending]);
  });

  it.each([
    [withRow({ from: 1, to: 2, length: 4 }), /^connections\[1\]: .*found { from: 1, to: 2, length: 4 }$/],
    [withRow(null), /found null$/],
    [{ cities: 3, connections: [1, 3, 9] }, /found 1$/],
    [{ cities: 3, edges: [[1, 3, 9]] }, /found { cities: 3, edges: \[Array\] }$/],
    [{ cities: 3, connections: new Set([[1, 3, 9]]) }, /found Set\(1\)/],
    [{ cities: 3, connections: [[1, 3, 9]].values() }, /Array Iterator/],
    [{ cities: 3, connections: { length: 1, [Symbol.iterator]: () => [[1, 3, 9]].values() } }, /found { length: 1,/],
    [{ cities: 3, connections: "1 3 9" }, /found the string "1 3 9"$/],
    [undefined, /found undefined$/],
  ])("throws a TypeError that shows the right shape: %#", (input, found) => {
    const error = errorOf(input);
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message).toContain("[from, to, length]");
    expect(error.message).toMatch(found);
  });

  it.each([
    [[1, 2, 2, 40], "[1, 2, 2, 40]"],
    [[1, 2, 0, 40], "[1, 2, 0, 40]"],
    [[1, 2, 4, "a road"], '[1, 2, 4, "a road"]'],
    [[1, 2, 4, undefined, 5], "[1, 2, 4, undefined, 5]"],
    [new Set([1, 2, 3, 40]), "Set(4) { 1, 2, 3, 40 }"],
    [Int32Array.of(1, 2, 2, 40), "Int32Array(4) [ 1, 2, 2, 40 ]"],
  ])("refuses a row with a fourth value, as a file's line is refused: %#", (row, found) => {
    const error = errorOf(withRow(row));
    expect(error).toBeInstanceOf(InputError);
    const message = `connections[1]: expected three values, as [from, to, length], found ${found}`;
    expect(error).toMatchObject({ code: "WRONG_NUMBER_COUNT", message });
  });

  it("takes typed arrays as rows", () => {
    const connections = [Int32Array.of(1, 3, 9), Float64Array.of(1, 2, 4), [2, 3, 1]];
    expect(solveCase({ cities: 3, connections }).legs).toEqual([4, 1]);
  });
});
