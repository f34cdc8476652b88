import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, describe, expect, it } from "vitest";
import { range } from "../../generator/random.ts";
import { uploadEvent } from "../../local/event.ts";
import { LocalFunction } from "../../local/local-function.ts";
import { useBucket } from "../support/bucket.ts";
import { folderWith, hyperloop } from "../support/command.ts";
import {
  GARBLED,
  GARBLED_MESSAGE,
  generated,
  largeOutputFile,
  SAMPLE,
  SAMPLE_OUTPUT,
  solve,
} from "../support/inputs.ts";
import { faults, startProxy } from "../support/proxy.ts";

const { s3, proxy } = await useBucket();
const lambda = new LocalFunction({ endpoint: s3.plain });
afterAll(() => lambda[Symbol.asyncDispose]());

const stopped = await startProxy(s3.plain.url);
await stopped[Symbol.asyncDispose]();

/** Plays S3's part: reacts to each finished upload. */
function onUpload(react) {
  proxy.onAnswered = ({ operation, key }) => /^(PutObject|CompleteMultipartUpload)$/.test(operation) && react(key);
}
beforeEach(() => onUpload((key) => lambda.invoke(uploadEvent(s3.bucket, key))));

const submit = (cwd, args, { env, input } = {}) =>
  hyperloop(["submit", "--bucket", s3.bucket, ...args], { cwd, input, env: { AWS_ENDPOINT_URL: proxy.url, ...env } });
const read = (...path) => readFileSync(join(...path), "utf8");

describe("submit", () => {
  it("gets 200 files answered, a few requests at a time", async () => {
    const names = range(1, 200).map((number) => `set ${number % 3}/${number}+é.txt`);
    const isBad = (index) => index % 10 === 3;
    const bodies = names.map((_, index) =>
      isBad(index) ? GARBLED : generated("tight", { seed: index, cities: 30, cases: 2 }),
    );
    const folder = folderWith({
      ...Object.fromEntries(names.map((name, index) => [`in/${name}`, bodies[index]])),
      "in/.DS_Store": "",
    });

    const { code, stdout, stderr } = await submit(folder, ["in", "--out", "out"]);

    expect(code).toBe(1);
    const good = names.filter((_, index) => !isBad(index));
    for (const name of good) expect(read(folder, "out", name)).toBe(await solve(bodies[names.indexOf(name)]));
    expect(readdirSync(join(folder, "out"), { recursive: true })).toHaveLength(180 + 3);
    expect(stdout.trim().split("\n").sort()).toEqual(good.map((name) => `out/${name}`).sort());
    const reports = names
      .filter((_, index) => isBad(index))
      .map((name) => `in/${name}: ${GARBLED_MESSAGE} [WRONG_NUMBER_COUNT]`);
    expect(stderr.trim().split("\n").sort()).toEqual(["200 files: 180 solved, 20 failed", ...reports].sort());
    // A request counts as open until its answer has been flushed, by when the next may have come.
    expect(proxy.mostAtOnce).toBeLessThanOrEqual(2 * 8);
  });

  it("prints one output as it is, and several in order under their names", async () => {
    const folder = folderWith({ "b.txt": SAMPLE, bad: GARBLED, "a.txt": "1\n2 1\n1 2 7\n" });
    expect(await submit(folder, ["-"], { input: SAMPLE })).toEqual({
      code: 0,
      stdout: SAMPLE_OUTPUT,
      stderr: "1 file: 1 solved, 0 failed\n",
    });
    expect((await submit(folder, ["b.txt", "bad", "a.txt", "./b.txt"])).stdout).toBe(
      `==> b.txt <==\n${SAMPLE_OUTPUT}==> a.txt <==\n2\n1 2\n`,
    );
  });

  it("uploads a large file in parts, and resumes the download of its output", async () => {
    const { input, output } = largeOutputFile();
    const folder = folderWith({ large: input });
    proxy.inject("GetObject", faults.closeAfter(1_000_000));
    expect((await submit(folder, ["large", "--out", "out"])).code).toBe(0);
    expect(read(folder, "out", "large") === output).toBe(true);
  });

  it("reports an empty file", async () => {
    expect(await submit(folderWith({ empty: "" }), ["empty"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("[EMPTY_FILE]"),
    });
  });

  it("never takes an earlier result, even of the same bytes, and times out with advice", async () => {
    const folder = folderWith({ "in/again": SAMPLE });
    const args = ["in", "--out", "in/out"];
    expect((await submit(folder, args)).code).toBe(0);
    onUpload(() => {});
    const { code, stdout, stderr } = await submit(folder, [...args, "--timeout", "1"]);
    expect([code, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(
      /^in\/again: timed out after 1 s: .*failure queue.*--timeout.*in\/out\/again is not from this run\)\n1 file: /,
    );
  });

  it("says so when another upload takes its place", async () => {
    onUpload(async (key) => {
      await s3.put(key, "1\n2 1\n1 2 7\n");
      await lambda.invoke(uploadEvent(s3.bucket, key));
    });
    expect(await submit(folderWith({ shared: SAMPLE }), ["shared"])).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("another upload replaced it"),
    });
  });

  it("can be told the prefixes", async () => {
    const environment = { INPUT_PREFIX: "a/", OUTPUT_PREFIX: "b/", ERRORS_PREFIX: "c/" };
    await using custom = new LocalFunction({ endpoint: s3.plain, environment });
    onUpload((key) => custom.invoke(uploadEvent(s3.bucket, key)));
    const args = ["good", "bad", "--input-prefix", "a/", "--output-prefix", "b/", "--errors-prefix", "c/"];
    expect(await submit(folderWith({ good: SAMPLE, bad: GARBLED }), args)).toMatchObject({
      stdout: expect.stringContaining(SAMPLE_OUTPUT),
      stderr: expect.stringContaining("line 19"),
    });
  });

  it("uses a profile's credentials and region", async () => {
    const config = `[profile work]\nregion = eu-west-1\naws_access_key_id = from-profile\naws_secret_access_key = made-up\n`;
    const folder = folderWith({ file: SAMPLE, ".aws/config": config });
    const unset = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined, AWS_REGION: undefined };
    expect((await submit(folder, ["file"], { env: { ...unset, HOME: folder, AWS_PROFILE: "work" } })).code).toBe(0);
    expect(proxy.requests[0].headers.authorization).toMatch(/from-profile\/\d+\/eu-west-1/);
  });

  it.each([
    [["a/x", "b/x"], {}, 2, "a/x and b/x would overwrite each other"],
    [["a", "b"], {}, 2, "a/x and b/x would overwrite each other"],
    [["a", "c"], {}, 2, "a/x and c/x/y would overwrite each other"],
    [["a/x", "--out", "a"], {}, 2, "would overwrite the input a/x"],
    [["hidden"], {}, 2, "no files in hidden"],
    [["a", "--output-prefix", "input/"], {}, 2, "overlap"],
    [["a", "absent"], {}, 3, "cannot read absent"],
    [["a", "--bucket", "misspelt"], {}, 3, 'there is no bucket "misspelt"'],
    [["a"], { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined }, 3, "no AWS credentials"],
    [["a"], { AWS_REGION: undefined }, 3, "no AWS region"],
    [["a"], { AWS_ENDPOINT_URL: stopped.url }, 3, "cannot reach bucket"],
  ])("refuses %j with %j in one line, before any upload", async (args, env, code, message) => {
    const folder = folderWith({ "a/x": SAMPLE, "b/x": SAMPLE, "c/x/y": SAMPLE, "hidden/.file": "" });
    const result = await submit(folder, args, { env: { HOME: folder, ...env } });
    expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr).toMatch(/^hyperloop submit: .*\n$/);
    expect(proxy.operations()).not.toContain("PutObject");
  });
});
