import { lstatSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { largeOutputFile, OTHER, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";

const { proxy, submit, inShell, onUpload, trigger } = await useDeployment();

const read = (...path) => readFileSync(join(...path), "utf8");
const refusal = (message) => ({
  code: 2,
  stdout: "",
  stderr: `hyperloop submit: ${message} (see "hyperloop submit --help")\n`,
});
const inTheWay = (path) =>
  refusal(`${path} is not an earlier output, and would be overwritten: move it, or choose another folder for --out`);

describe("a file in an output's place", () => {
  it.each(
    Object.entries({
      "another input": OTHER.input,
      "an input with ten cities": "1\n10 1\n1 10 7\n",
      "an input in gzip": gzipSync(SAMPLE),
      "an input in UTF-16": Buffer.from(`\ufeff${SAMPLE}`, "utf16le"),
      "text with the numbers of an output": "Chapter 2, section 1 \n",
      "a fraction": "2\n1.5 3\n",
      "one number": "7\n",
      "an edge list": "0 1 4\n1 2 1\n2 0 9\n",
      "a tree": "3\n1 2\n2 3\n",
      "a note": "2026 1 15 meeting",
      "routes with a remark below them": `${SAMPLE_OUTPUT}checked on Monday\n`,
      "a remark far below many routes": `${SAMPLE_OUTPUT.repeat(20_000)}checked on Monday\n`,
    }),
  )("stops the run before any request, if it holds %s", async (_, contents) => {
    const folder = folderWith({ "new/0.txt": SAMPLE, "new/set/1.txt": SAMPLE, "old/set/1.txt": contents });
    expect(await submit(folder, ["new/", "--out", "old/"])).toEqual(inTheWay("old/set/1.txt"));
    expect(readFileSync(join(folder, "old/set/1.txt"))).toEqual(Buffer.from(contents));
    expect([readdirSync(join(folder, "old")), proxy.requests]).toEqual([["set"], []]);
  });

  it.each([
    ["the input itself, by a link to its folder", "ln -s in out"],
    ["the input itself, by a hard link", "mkdir out; ln in/a out/a"],
    ["a link to an output", "mkdir out; ln -s ../answer out/a"],
    ["a broken link", "mkdir out; ln -s nowhere out/a"],
    ["a named pipe", "mkdir out; mkfifo out/a"],
  ])("stops the run if it is %s", async (_, setUp) => {
    const folder = folderWith({ "in/a": SAMPLE, answer: SAMPLE_OUTPUT });
    await inShell(folder, setUp);
    const { ino } = lstatSync(join(folder, "out/a"));
    expect(await submit(folder, ["in/a", "--out", "out"])).toEqual(inTheWay("out/a"));
    expect(lstatSync(join(folder, "out/a")).ino).toBe(ino);
  });

  it.each(
    Object.entries({
      nothing: "",
      "an earlier output": OTHER.output,
      "an earlier output of many chunks": largeOutputFile().output,
      "an earlier output, as Windows saves it": `\ufeff${OTHER.output.replaceAll("\n", "\r\n")}`,
    }),
  )("is replaced if it holds %s", async (_, contents) => {
    const folder = folderWith({ "in/a": SAMPLE, "out/a": contents });
    expect(await submit(folder, ["in", "--out", "out"])).toMatchObject({ code: 0 });
    expect(read(folder, "out/a")).toBe(SAMPLE_OUTPUT);
  });

  it("is read, and not standard input, if its name is -", async () => {
    const folder = folderWith({ "in/-": SAMPLE, "-": "notes" });
    expect(await submit(folder, ["in", "--out", "."], { input: SAMPLE_OUTPUT })).toEqual(inTheWay("-"));
  });

  it("fails only its own input, if it appears during the wait", async () => {
    const folder = folderWith({ "in/a": SAMPLE, "in/b": SAMPLE });
    onUpload((key) => {
      writeFileSync(join(folder, "out/a"), "notes");
      return trigger(key);
    });
    const stderr = expect.stringContaining("in/a: out/a is not an earlier output");
    expect(await submit(folder, ["in", "--out", "out"])).toEqual({ code: 1, stdout: "out/b\n", stderr });
    expect([read(folder, "out/a"), readdirSync(join(folder, "out"))]).toEqual(["notes", ["a", "b"]]);
  });
});

/** In the command, a name in a folder called "folded" is found in any letter case, as on the disks of macOS and Windows. */
const IGNORES_CASE = `
  const fs = require("fs");
  const { basename, dirname } = require("path");
  const { existsSync } = fs;
  fs.existsSync = (path) => {
    if (basename(dirname(path)) !== "folded" || !existsSync(dirname(path))) return existsSync(path);
    return fs.readdirSync(dirname(path)).some((name) => name.toLowerCase() === basename(path).toLowerCase());
  };`;

describe.runIf(process.platform === "linux")("two names that differ only in letter case", () => {
  const options = { env: { NODE_OPTIONS: "--require ./disk.cjs" } };

  it.each([
    ["Map.txt", "map.txt", "folded"],
    ["Set/a", "set/a", "folded"],
    ["Set", "set/a", "folded"],
    ["folded/É", "folded/é", "out"],
  ])("stop the run before any request where the disk ignores that: %s and %s in %s", async (first, second, out) => {
    const inputs = { [`in/${first}`]: SAMPLE, [`in/${second}`]: OTHER.input };
    const folder = folderWith({ ...inputs, "out/folded/.keep": "", "disk.cjs": IGNORES_CASE });
    expect(await submit(folder, ["in", "--out", out], options)).toEqual(
      refusal(
        `the outputs of in/${first} and in/${second} would overwrite each other, since the disk of ${out} ignores letter case: rename one`,
      ),
    );
    expect(proxy.requests).toEqual([]);
  });

  it("are both solved on any other disk", async () => {
    const folder = folderWith({ "in/Map.txt": SAMPLE, "in/map.txt": OTHER.input, "disk.cjs": IGNORES_CASE });
    expect(await submit(folder, ["in", "--out", "out"], options)).toMatchObject({ code: 0 });
    expect([read(folder, "out/Map.txt"), read(folder, "out/map.txt")]).toEqual([SAMPLE_OUTPUT, OTHER.output]);
  });
});
