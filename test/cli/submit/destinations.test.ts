import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { folderWith } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { generated, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";

const { proxy, inShell } = await useDeployment();

const LONG_ROUTE = generated("ladder", { cities: 2_000 });
const FILES = { "in/a": LONG_ROUTE, "in/b": LONG_ROUTE, "in/c": LONG_ROUTE };
const stoppedBy = (place) =>
  RegExp(`^stopped with .* 0 failed .*--resume.*\nhyperloop submit: cannot write to ${place}: .*\n$`);

// A limit on the size of files stands in for a full disk: unlike a folder's permissions, it binds root too.
describe("a place that takes no output", () => {
  it.each([
    ["ulimit -f 0; submit in --out out", "out: file too large"],
    ["submit in --out in/a/out", "in/a/out: not a directory"],
  ])("is found before any request: %s", async (line, message) => {
    const stderr = `hyperloop submit: cannot write to ${message}\n`;
    expect(await inShell(folderWith(FILES), line)).toEqual({ code: 3, stdout: "", stderr });
    expect(proxy.requests).toEqual([]);
  });

  it("stops the run when it fills up, and keeps no partial file", async () => {
    const folder = folderWith(FILES);
    const result = await inShell(folder, "ulimit -f 1; submit in --out out");
    expect(result).toEqual({ code: 3, stdout: "", stderr: expect.stringMatching(stoppedBy("out")) });
    expect(readdirSync(join(folder, "out"))).toEqual([]);
  });

  it.runIf(existsSync("/dev/full"))("may be standard output", async () => {
    const stderr = expect.stringMatching(stoppedBy("standard output"));
    expect(await inShell(folderWith(FILES), "submit in > /dev/full")).toMatchObject({ code: 3, stderr });
  });
});

describe("--out", () => {
  it.each(["s3://bucket/answers/", "S3://bucket", "https://bucket.example/answers"])(
    "refuses the URL %s, before any folder is made or any request",
    async (url) => {
      const folder = folderWith({ "a.txt": SAMPLE });
      const stderr = `hyperloop submit: --out is a folder on this machine, and ${url} is a URL: the outputs are in the bucket anyway, under its output prefix (see "hyperloop submit --help")\n`;
      expect(await inShell(folder, `submit a.txt --out ${url}`)).toEqual({ code: 2, stdout: "", stderr });
      expect(readdirSync(folder)).toEqual(["a.txt"]);
      expect(proxy.requests).toEqual([]);
    },
  );

  it.each(["s3", "run:1", "c://answers", "./s3://answers"])("takes the folder %s", async (out) => {
    const folder = folderWith({ "a.txt": SAMPLE });
    expect((await inShell(folder, `submit a.txt --out ${out}`)).code).toBe(0);
    expect(readFileSync(join(folder, out, "a.txt"), "utf8")).toBe(SAMPLE_OUTPUT);
  });
});

it("fails only the file whose name a folder has taken", async () => {
  const folder = folderWith({ "in/a": SAMPLE, "in/b": SAMPLE, "out/a/mine": "" });
  expect(await inShell(folder, "submit in --out out")).toMatchObject({ code: 1, stdout: "out/b\n" });
});

const HAS_SECOND_DISK = existsSync("/dev/shm") && statSync("/dev/shm").dev !== statSync(tmpdir()).dev;

describe.runIf(HAS_SECOND_DISK)("a subfolder of --out that is a link to another disk", () => {
  function linkedOut(files) {
    const folder = folderWith({ ...files, "out/.keep": "" });
    const elsewhere = mkdtempSync("/dev/shm/hyperloop-test-");
    onTestFinished(() => rmSync(elsewhere, { recursive: true }));
    symlinkSync(elsewhere, join(folder, "out", "far"));
    return { folder, elsewhere };
  }

  it("gets its outputs, in new folders too", async () => {
    const { folder, elsewhere } = linkedOut({ "in/far/a": SAMPLE, "in/far/new/b": SAMPLE });
    expect((await inShell(folder, "submit in --out out")).code).toBe(0);
    expect(readdirSync(elsewhere, { recursive: true }).sort()).toEqual(["a", "new", "new/b"]);
    for (const name of ["a", "new/b"]) expect(readFileSync(join(elsewhere, name), "utf8")).toBe(SAMPLE_OUTPUT);
  });

  it("gets nothing of an output that does not fit", async () => {
    const { folder, elsewhere } = linkedOut({ "in/far/new/a": LONG_ROUTE });
    expect((await inShell(folder, "ulimit -f 1; submit in --out out")).code).toBe(3);
    expect(readdirSync(elsewhere)).toEqual([]);
  });
});
