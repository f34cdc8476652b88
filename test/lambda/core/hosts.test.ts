import { readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { bundled, folderWith, run } from "../../support/command.ts";
import { GARBLED, GARBLED_MESSAGE, inChunks, ROOT, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";

const LIBRARY = join(ROOT, "dist", "solver.js");

it.each(["esm", "cjs"])("solves gzip inside a user's %s bundle, with no banner", async (format) => {
  const program = `
    import { solveStream } from "hyperloop";
    (async () => { for await (const piece of solveStream(process.stdin)) process.stdout.write(piece); })();`;
  const result = await run(process.execPath, [bundled(program, { format })], { input: gzipSync(SAMPLE) });
  expect(result).toEqual({ code: 0, stdout: SAMPLE_OUTPUT, stderr: "" });
});

describe("in a realm of its own, with no more of Node's globals than Jest's jsdom has", () => {
  const module = {};
  runInNewContext(readFileSync(LIBRARY, "utf8"), { module, Buffer, process });
  const solve = (source) => text(module.exports.solveStream(source));
  const padded = Buffer.from(SAMPLE.padEnd(2_000));

  it.each([
    ["a Buffer", padded],
    ["a Uint8Array", new Uint8Array(padded)],
    ["chunks", inChunks(SAMPLE, 7)],
    ["gzip", gzipSync(SAMPLE)],
    ["UTF-16", Buffer.from(`\ufeff${SAMPLE}`, "utf16le")],
    ["text with a title", `Routes\n${SAMPLE}`],
  ])("takes %s", async (_, source) => {
    expect(await solve(source)).toBe(SAMPLE_OUTPUT);
  });

  it("says what is wrong with a bad file", async () => {
    await expect(solve(Buffer.from(GARBLED))).rejects.toMatchObject({ message: GARBLED_MESSAGE });
  });
});

it("holds one solver of the usual size while idle, whatever came before", async () => {
  const program = `
    const { solveCase, solveStream } = require(${JSON.stringify(LIBRARY)});
    const solve = (source) => Array.fromAsync(solveStream(source));
    const oversized = "1\\n900000 1\\n1 900000 3\\n";
    for (const work of [
      () => solve(${JSON.stringify(SAMPLE)}),
      () => solveCase({ cities: 900000, connections: [[1, 900000, 3]] }),
      () => solve(oversized),
      () => solve(oversized + "more").catch(() => {}),
      () => Promise.all(Array.from({ length: 9 }, () => solve(oversized))),
    ]) {
      await work();
      for (let turn = 0; turn < 3; turn++) await gc({ execution: "async", type: "major" });
      console.log(Math.round(process.memoryUsage().arrayBuffers / 2 ** 20));
    }`;
  const folder = folderWith({ "idle.cjs": `(async () => {${program}})()` });
  const flags = ["--expose-gc", "--no-concurrent-array-buffer-sweeping"];
  expect((await run(process.execPath, [...flags, join(folder, "idle.cjs")])).stdout).toBe("13\n".repeat(5));
});

it("allocates the arrays of an oversized case once for calls in a row, and again after they are collected", async () => {
  const program = `
    let allocations = 0;
    globalThis.ArrayBuffer = new Proxy(ArrayBuffer, { construct: (type, args) => (allocations++, new type(...args)) });
    const { solveCase, solveStream } = require(${JSON.stringify(LIBRARY)});
    const callsInARow = async () => {
      allocations = 0;
      for (const cities of [100001, 7, 900000]) {
        console.log(solveCase({ cities, connections: [[1, cities, 3]] }).cities[1]);
        await Array.fromAsync(solveStream("1\\n" + cities + " 1\\n1 " + cities + " 3\\n"));
      }
      console.log("allocations:", allocations);
    };
    solveCase({ cities: 2, connections: [[1, 2, 3]] });
    await callsInARow();
    for (let turn = 0; turn < 3; turn++) await gc({ execution: "async", type: "major" });
    await callsInARow();`;
  const folder = folderWith({ "calls.cjs": `(async () => {${program}})()` });
  const { stdout } = await run(process.execPath, ["--expose-gc", join(folder, "calls.cjs")]);
  // One for each of a solver's two buffers.
  expect(stdout).toBe("100001\n7\n900000\nallocations: 2\n".repeat(2));
});

it("outside the library, a solver that has grown lets go of its first arrays", async () => {
  const program = `
    import { Solver } from ${JSON.stringify(pathToFileURL(join(ROOT, "lambda", "core", "solve", "solver.ts")))};
    const solver = new Solver();
    const first = new WeakRef(solver.island.from.buffer);
    solver.begin({ cities: 100001, connections: 1 });
    for (let turn = 0; turn < 3; turn++) await gc({ execution: "async", type: "major" });
    console.log(first.deref(), solver.island.cities);`;
  const { stdout } = await run(process.execPath, ["--expose-gc", "--input-type=module", "--eval", program]);
  expect(stdout).toBe("undefined 100001\n");
});
