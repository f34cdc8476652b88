import { readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../support/command.ts";
import { RESUME_ADVICE, useDeployment } from "../../support/deployment.ts";
import { GARBLED, GARBLED_MESSAGE, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";

const { s3, proxy, trigger, submit, inShell, deny, archive, metadataOf, remove } = await useDeployment();

/** Of one size, with different answers. */
const [DIRECT, DETOUR] = ["1\n3 3\n1 2 1\n2 3 1\n3 1 1\n", "1\n3 3\n1 2 1\n2 3 1\n3 1 9\n"];
const DETOUR_OUTPUT = "3\n1 2 3\n";

const uploads = () =>
  proxy.requests
    .filter(({ operation }) => /^(PutObject|CreateMultipart)/.test(operation))
    .map(({ key }) => key.slice(6));

async function solvedEarlier(name, body, metadata) {
  await s3.put(`input/${name}`, body, metadata);
  await trigger(`input/${name}`);
}

describe("submit --resume", () => {
  it("fetches what an interrupted run left, and submits the rest", async () => {
    const folder = folderWith({ "in/done": SAMPLE, "in/bad": GARBLED, "in/last": SAMPLE });
    const onSpawn = (child) => proxy.inject("PutObject", () => child.kill("SIGINT"), { key: /last/ });
    const first = await submit(folder, ["in", "--concurrency", "1"], { onSpawn });
    expect(first).toMatchObject({ code: 130, stderr: expect.stringContaining("--resume") });
    for (const name of ["done", "bad"]) await trigger(`input/${name}`);

    proxy.reset();
    const { code, stderr } = await submit(folder, ["in", "--out", "out", "--resume"]);
    expect([code, stderr]).toEqual([
      1,
      `in/bad: ${GARBLED_MESSAGE} [WRONG_NUMBER_COUNT]\n3 files: 2 solved, 1 failed\n${RESUME_ADVICE}\n`,
    ]);
    expect(uploads()).toEqual(["last"]);
    for (const name of ["done", "last"]) expect(readFileSync(join(folder, "out", name), "utf8")).toBe(SAMPLE_OUTPUT);
  });

  it("takes another tool's upload in parts, unless its last byte differs", async () => {
    const input = SAMPLE.padEnd(6 * 2 ** 20, "\n");
    for (const name of ["same", "other"]) await solvedEarlier(name, input);
    const folder = folderWith({ same: input, other: `${input.slice(0, -1)} ` });
    expect((await submit(folder, ["same", "other", "--out", "out", "--resume"])).code).toBe(0);
    expect(uploads()).toEqual(["other"]);
    expect(readFileSync(join(folder, "out", "same"), "utf8")).toBe(SAMPLE_OUTPUT);
  });

  it("takes an input whose ETag is no MD5, as under SSE-KMS", async () => {
    await s3.put("input/sealed", SAMPLE);
    await s3.put("output/sealed", SAMPLE_OUTPUT, { "input-etag": "0".repeat(32) });
    const sealed = async ({ forward, response }) => {
      const { status, headers, body } = await forward();
      response.writeHead(status, { ...headers, etag: `"${"0".repeat(32)}"` }).end(body);
    };
    for (const operation of ["HeadObject", "GetObject"]) proxy.inject(operation, sealed, { key: /^input/ });
    expect((await submit(folderWith({ sealed: SAMPLE }), ["sealed", "--resume"])).stdout).toBe(SAMPLE_OUTPUT);
    expect(uploads()).toEqual([]);
  });

  it("submits a file that was edited, though its size and time are as they were", async () => {
    const folder = folderWith({ edited: DIRECT });
    const path = join(folder, "edited");
    await submit(folder, ["edited"]);
    const { atime, mtime } = statSync(path);
    writeFileSync(path, DETOUR);
    utimesSync(path, atime, mtime);
    expect((await submit(folder, ["edited", "--resume"])).stdout).toBe(DETOUR_OUTPUT);
  });

  it("submits a file whose input is replaced by an identical copy between the check and the download", async () => {
    await solvedEarlier("raced", DIRECT);
    const replace = faults.after(() => s3.put("input/raced", DETOUR));
    proxy.inject("GetObject", replace, { key: /^input/ });
    expect((await submit(folderWith({ raced: DETOUR }), ["raced", "--resume"])).stdout).toBe(DETOUR_OUTPUT);
    expect(uploads()).toEqual(["raced"]);
  });

  it("takes the result of a file that is only touched meanwhile", async () => {
    await solvedEarlier("touched", DETOUR);
    const folder = folderWith({ touched: DETOUR });
    const touch = faults.after(() => utimesSync(join(folder, "touched"), 1, 1));
    proxy.inject("GetObject", touch, { key: /^input/ });
    expect((await submit(folder, ["touched", "--resume"])).stdout).toBe(DETOUR_OUTPUT);
    expect(uploads()).toEqual([]);
  });

  it.each([
    "in --out link/out",
    "link --out in/out",
    "in --out $PWD/link/./out/",
    "in link/linked --out in/out",
    "in --out elsewhere",
  ])("passes over the output folder of: submit %s", async (args) => {
    const folder = folderWith({ "in/linked": SAMPLE, "elsewhere/.keep": "" });
    const links = "ln -s in link; ln -s ../elsewhere in/answers";
    const result = await inShell(folder, `${links}; submit ${args} && submit ${args} --resume`);
    expect(result).toMatchObject({ code: 0, stderr: "1 file: 1 solved, 0 failed\n".repeat(2) });
  });

  it("submits every file about which there is doubt", async () => {
    const reported = (body) => async (name) => {
      const etag = await s3.put(`input/${name}`, DETOUR);
      await s3.put(`errors/${name}.json`, body, { "input-etag": etag });
    };
    const refused = (code) => reported(JSON.stringify({ version: 1, code, message: "No." }));
    const doubts = {
      pending: (name) => s3.put(`input/${name}`, DETOUR),
      copiedMetadata: async (name) => {
        await solvedEarlier(name, DIRECT, { "upload-id": "first" });
        await s3.put(`input/${name}`, DETOUR, await metadataOf(`input/${name}`));
      },
      laterUpload: async (name) => {
        await solvedEarlier(name, DETOUR, { "upload-id": "first" });
        await s3.put(`input/${name}`, DETOUR, { "upload-id": "second" });
      },
      outOfTime: refused("OUT_OF_TIME"),
      tooLarge: refused("CASE_TOO_LARGE"),
      garbledReport: reported("null"),
      archivedReport: (name) => refused("NOT_TEXT")(name).then(() => archive(RegExp(`errors/${name}`))),
      archivedOutput: (name) => solvedEarlier(name, DETOUR).then(() => archive(RegExp(`output/${name}`), 1)),
      archivedInput: (name) => solvedEarlier(name, DETOUR).then(() => archive(RegExp(`input/${name}`))),
      deniedInput: (name) => solvedEarlier(name, DETOUR).then(() => deny(RegExp(`input/${name}`), ["GetObject"])),
    };
    const names = Object.keys(doubts).sort();
    for (const name of names) await doubts[name](name);
    const folder = folderWith(Object.fromEntries(names.map((name) => [name, DETOUR])));
    const stdout = names.map((name) => `==> ${name} <==\n${DETOUR_OUTPUT}`).join("");
    expect(await submit(folder, [...names, "--resume"])).toMatchObject({ code: 0, stdout });
    expect(uploads().sort()).toEqual(names);
  });

  it("tries a file again once the user has moved an object that had its output's key", async () => {
    await s3.put("output/taken", "mine");
    const folder = folderWith({ taken: SAMPLE });
    const stderr = expect.stringMatching(/^taken: .*output\/taken exists.*retry --refused.* \[OUTPUT_EXISTS\]\n/);
    expect(await submit(folder, ["taken"])).toEqual({ code: 1, stdout: "", stderr });
    await remove("output/taken");
    expect(await submit(folder, ["taken", "--resume"])).toMatchObject({ code: 0, stdout: SAMPLE_OUTPUT });
  });

  it("submits a pipe and standard input whole", async () => {
    for (const name of ["pipe", "stdin"]) await solvedEarlier(name, DIRECT);
    const line = "mkfifo pipe; cat file > pipe & cat file | submit pipe - --resume";
    const { stdout } = await inShell(folderWith({ file: DETOUR }), line);
    expect(stdout).toBe(`==> pipe <==\n${DETOUR_OUTPUT}==> stdin <==\n${DETOUR_OUTPUT}`);
  });
});
