import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { range } from "../../generator/random.ts";
import { withMinuteClock } from "../support/clock.ts";
import { CLI, folderWith, run } from "../support/command.ts";
import { RESUME_ADVICE, useDeployment } from "../support/deployment.ts";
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

const { s3, proxy, trigger, onUpload, submit } = await useDeployment();

const stopped = await startProxy(s3.plain.url);
await stopped[Symbol.asyncDispose]();

const read = (...path) => readFileSync(join(...path), "utf8");

describe("submit", () => {
  it("gets 200 files answered, a few requests at a time", async () => {
    const names = range(1, 200).map((number) => `set ${number % 3}/${number}+é.txt`);
    const isBad = (index) => index % 10 === 3;
    const bodies = names.map((_, index) =>
      isBad(index) ? GARBLED : generated("tight", { seed: index, cities: 30, cases: 2 }),
    );
    // On a slow machine this takes over a minute, after which submit would print its counts and its advice.
    const { cwd: folder, env } = withMinuteClock(proxy.url, {
      ...Object.fromEntries(names.map((name, index) => [`in/${name}`, bodies[index]])),
      "in/.DS_Store": "",
      "in/Thumbs.db": "",
      "in/set 1/DESKTOP.INI": "",
    });

    const { code, stdout, stderr } = await submit(folder, ["in", "--out", "out"], { env });

    expect(code).toBe(1);
    const good = names.filter((_, index) => !isBad(index));
    for (const name of good) expect(read(folder, "out", name)).toBe(await solve(bodies[names.indexOf(name)]));
    expect(readdirSync(join(folder, "out"), { recursive: true })).toHaveLength(180 + 3);
    expect(stdout.trim().split("\n").sort()).toEqual(good.map((name) => `out/${name}`).sort());
    const reports = names
      .filter((_, index) => isBad(index))
      .map((name) => `in/${name}: ${GARBLED_MESSAGE} [WRONG_NUMBER_COUNT]`);
    expect(stderr.trim().split("\n").sort()).toEqual(
      ["200 files: 180 solved, 20 failed", RESUME_ADVICE, ...reports].sort(),
    );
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
    proxy.inject("GetObject", faults.closeAfter(1_000_000), { key: /^output/ });
    expect((await submit(folder, ["large", "--out", "out"])).code).toBe(0);
    expect(read(folder, "out", "large") === output).toBe(true);
  });

  it("takes a pipe of any size as an argument, and sends each part with its Content-MD5", async () => {
    const { input, output } = largeOutputFile();
    const cwd = folderWith({ large: input, small: SAMPLE });
    const script = '"$0" "$1" submit --bucket "$2" --out out small <(cat large)';
    const { stdout } = await run("bash", ["-c", script, process.execPath, CLI, s3.bucket], {
      cwd,
      env: { AWS_ENDPOINT_URL: proxy.url },
    });
    expect(read(cwd, stdout.match(/out\/\d+/)[0]) === output).toBe(true);
    const writes = proxy.requests.filter(({ operation }) => /^(PutObject|UploadPart)$/.test(operation));
    expect(writes).toHaveLength(4);
    for (const { headers, body } of writes) {
      expect(headers["content-md5"]).toBe(createHash("md5").update(body).digest("base64"));
    }
  });

  it.runIf(process.platform === "linux")("fails each odd file in a folder alone", async () => {
    const folder = folderWith({ "in/good": SAMPLE });
    execFileSync("mkfifo", [join(folder, "in/pipe")]);
    symlinkSync("nowhere", join(folder, "in/link"));
    for (const name of ["é", "è"]) writeFileSync(Buffer.from(join(folder, "in", name), "latin1"), SAMPLE);
    const { code, stdout, stderr } = await submit(folder, ["in", "--out", "out"]);
    expect([code, stdout]).toEqual([1, "out/good\n"]);
    expect(stderr.trim().split("\n").sort()).toEqual([
      "5 files: 1 solved, 4 failed",
      RESUME_ADVICE,
      "in/link: cannot read it: no such file or directory",
      expect.stringMatching(/^in\/pipe: .* not a regular file/),
      ...new Array(2).fill(expect.stringMatching(/^in\/\ufffd: .* not UTF-8/)),
    ]);
  });

  it("cleans up after Ctrl-C, and says how far it got", async () => {
    const folder = folderWith({ "in/large": largeOutputFile().input, "in/small": SAMPLE });
    proxy.inject("UploadPart", () => {});
    proxy.inject("GetObject", faults.stallAfter(3), { key: /^output/ });
    const isMidway = () => proxy.operations().includes("UploadPart") && readdirSync(join(folder, "out")).length > 0;
    const onSpawn = (child) => vi.waitUntil(isMidway, 60_000).then(() => child.kill("SIGINT"));
    expect(await submit(folder, ["in", "--out", "out"], { onSpawn })).toEqual({
      code: 130,
      stdout: "",
      stderr:
        "stopped with 1 of 2 files uploaded: 0 solved, 0 failed (--resume picks up from here)\nhyperloop submit: interrupted\n",
    });
    expect([readdirSync(join(folder, "out")), proxy.operations().at(-1)]).toEqual([[], "AbortMultipartUpload"]);
  });

  it("ends at Ctrl-C while it waits for a pipe", async () => {
    const folder = folderWith({ file: SAMPLE });
    execFileSync("mkfifo", [join(folder, "pipe")]);
    const onSpawn = (child) => onUpload(() => child.kill("SIGINT"));
    expect((await submit(folder, ["pipe", "file"], { onSpawn })).stderr).toContain("interrupted");
  });

  it("polls for the results of a batch far less often than for one file's", async () => {
    onUpload(() => {});
    const folder = folderWith(Object.fromEntries(range(1, 100).map((name) => [`in/${name}`, SAMPLE])));
    expect((await submit(folder, ["in", "--timeout", "3"])).stderr).toContain("100 files: 0 solved, 100 failed");
    // An upload, a last poll of three requests, and what the limit on polling allows before that.
    expect(proxy.requests.length).toBeLessThanOrEqual(100 * 7);
  });

  it.each([
    [["good", "bad"], `2 files: 1 solved, 1 failed\n${RESUME_ADVICE}\n`],
    [["good", "fine"], "2 files: 2 solved, 0 failed\n"],
    [["bad"], "1 file: 0 solved, 1 failed\n"],
  ])("advises --resume only where files of a batch have failed: %j", async (args, ending) => {
    const { stderr } = await submit(folderWith({ good: SAMPLE, fine: SAMPLE, bad: GARBLED }), args);
    expect(stderr.slice(-ending.length)).toBe(ending);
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
      /^in\/again: timed out after 1 s: to see why, run "hyperloop retry --wait".*failure queue.*--timeout.*in\/out\/again is not from this run\)\n1 file: /,
    );
  });

  it("says so when another upload takes its place", async () => {
    onUpload(async (key) => {
      await s3.put(key, "1\n2 1\n1 2 7\n");
      await trigger(key);
    });
    expect(await submit(folderWith({ shared: SAMPLE }), ["shared"])).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("another upload replaced it"),
    });
  });

  it("can be told the prefixes", async () => {
    onUpload((key) => trigger(key, { input: "a/", output: "b/", errors: "c/" }));
    const args = ["good", "bad", "--input-prefix", "a/", "--output-prefix", "b/", "--errors-prefix", "c/"];
    expect(await submit(folderWith({ good: SAMPLE, bad: GARBLED }), args)).toMatchObject({
      stdout: expect.stringContaining(SAMPLE_OUTPUT),
      stderr: expect.stringContaining("line 19"),
    });
  });

  it.each([
    [["a/x", "b/x"], {}, 2, "a/x and b/x would overwrite each other"],
    [["a", "b"], {}, 2, "a/x and b/x would overwrite each other"],
    [["a", "c"], {}, 2, "a/x and c/x/y would overwrite each other"],
    [["a/x", "--out", "a"], {}, 2, "a/x is not an earlier output"],
    [["hidden"], {}, 2, "no files in hidden"],
    [["a", "--output-prefix", "input/"], {}, 2, "overlap"],
    [["a", "absent"], {}, 3, "cannot read absent"],
    [["a", "--bucket", "misspelt"], {}, 3, 'there is no bucket "misspelt"'],
    [["a"], { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined }, 3, "no AWS credentials"],
    [["a", "--bucket", "s3://name/input/"], {}, 2, "a prefix goes in --input-prefix"],
    [["a", "--timeout", "1"], { AWS_ENDPOINT_URL: stopped.url }, 3, "cannot reach bucket"],
  ])("refuses %j with %j in one line, before any upload", async (args, env, code, message) => {
    const folder = folderWith({ "a/x": SAMPLE, "b/x": SAMPLE, "c/x/y": SAMPLE, "hidden/.file": "" });
    const result = await submit(folder, args, { env: { HOME: folder, ...env } });
    expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr).toMatch(/^hyperloop submit: .*\n$/);
    expect(proxy.operations()).not.toContain("PutObject");
  });
});
