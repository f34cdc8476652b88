import {
  appendFileSync,
  chmodSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { UploadSource } from "../../../cli/submit/source.ts";
import { upload } from "../../../cli/submit/upload.ts";
import { DEFAULT_PREFIXES, keysFor } from "../../../lambda/bucket/layout.ts";
import { objectsOf } from "../../../lambda/bucket/objects.ts";
import { Upload } from "../../../lambda/bucket/upload.ts";
import { folderWith } from "../../support/command.ts";
import { RESUME_ADVICE, useDeployment } from "../../support/deployment.ts";
import { SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";

const { s3, client, proxy, submit, inShell, remove } = await useDeployment();

const CHANGED = "it changed during its upload";
const TWO_PARTS = SAMPLE.padEnd(6 * 2 ** 20, "\n");
const overwrite = (path) => writeFileSync(path, "7", { flag: "r+" });
const CHANGES = Object.entries({
  "overwritten in place": overwrite,
  "overwritten, with its time put back": (path) => {
    overwrite(path);
    utimesSync(path, 1, 1);
  },
  "overwritten at its end": (path) =>
    writeFileSync(path, readFileSync(path, "latin1").replace(/.$/s, " "), { flag: "r+" }),
  deleted: (path) => rmSync(path),
  truncated: (path) => truncateSync(path, 10),
  grown: (path) => appendFileSync(path, "\n"),
  "replaced by another": (path) => {
    writeFileSync(`${path}.new`, "7");
    renameSync(`${path}.new`, path);
  },
});

const TOUCHES = Object.entries({
  touched: (path) => utimesSync(path, 2, 2),
  "made read-only": (path) => chmodSync(path, 0o444),
  "saved in place": (path) => writeFileSync(path, readFileSync(path)),
  "replaced by its copy": (path) => {
    writeFileSync(`${path}.new`, readFileSync(path));
    renameSync(`${path}.new`, path);
  },
});

function fileOf(contents) {
  const path = join(folderWith({ file: contents }), "file");
  utimesSync(path, 1, 1);
  return path;
}

const uploadThrough = (client, path) =>
  upload(
    { path, name: "file" },
    {
      session: { stopped: new AbortController().signal },
      objectsOf: (name) => objectsOf(client, s3.bucket, keysFor(name, DEFAULT_PREFIXES)),
    },
  );

describe.each(CHANGES)("a file that is %s", (_, change) => {
  it.each(["first", "last"])("during its %s part is never completed", async (part) => {
    const path = fileOf(TWO_PARTS);
    if (part === "last")
      proxy.inject(
        "UploadPart",
        faults.after(() => {}),
      );
    proxy.inject(
      "UploadPart",
      faults.after(() => change(path)),
    );
    await expect(uploadThrough(client, path)).rejects.toThrow(CHANGED);
    expect(proxy.operations().at(-1)).toBe("AbortMultipartUpload");
    expect(await s3.get("input/file")).toBeUndefined();
  });

  it("while it is read for a single request is never sent", async () => {
    const path = fileOf(SAMPLE);
    const { write } = Upload.prototype;
    using _ = vi.spyOn(Upload.prototype, "write").mockImplementationOnce(function (chunk) {
      change(path);
      return write.call(this, chunk);
    });
    await expect(uploadThrough(client, path)).rejects.toThrow(CHANGED);
    expect(proxy.requests).toEqual([]);
  });
});

it.each(CHANGES)(
  "a file that is %s during the last request fails, and the bucket has it as it was",
  async (_, change) => {
    const path = fileOf(SAMPLE);
    proxy.inject(
      "PutObject",
      faults.after(() => change(path)),
    );
    await expect(uploadThrough(client, path)).rejects.toThrow(CHANGED);
    expect(`${await s3.get("input/file")}`).toBe(SAMPLE);
  },
);

describe.each(TOUCHES)("a file that is only %s", (_, touch) => {
  it.each(["PutObject", "UploadPart", "CompleteMultipartUpload"])("during %s is uploaded", async (operation) => {
    const contents = operation === "PutObject" ? SAMPLE : TWO_PARTS;
    const path = fileOf(contents);
    await remove("input/file");
    proxy.inject(
      operation,
      faults.after(() => touch(path)),
    );
    await uploadThrough(client, path);
    expect(`${await s3.get("input/file")}` === contents).toBe(true);
  });
});

it("looks again at a file that it finds in the middle of a save", async () => {
  const path = fileOf(SAMPLE);
  const { hashCurrentBytes } = UploadSource.prototype;
  const spy = vi.spyOn(UploadSource.prototype, "hashCurrentBytes");
  onTestFinished(() => spy.mockRestore());
  const beginSave = () => {
    truncateSync(path);
    spy.mockImplementationOnce(function () {
      return hashCurrentBytes.call(this).finally(() => writeFileSync(path, SAMPLE));
    });
  };
  proxy.inject("PutObject", faults.after(beginSave));
  expect(await uploadThrough(client, path)).toHaveProperty("etag");
});

describe("submit", () => {
  it("fails a file that is saved during its one request, and solves the others", async () => {
    const folder = folderWith({ saved: SAMPLE, other: SAMPLE });
    proxy.inject(
      "PutObject",
      faults.after(() => overwrite(join(folder, "saved"))),
      { key: /saved/ },
    );
    expect(await submit(folder, ["saved", "other"])).toEqual({
      code: 1,
      stdout: `==> other <==\n${SAMPLE_OUTPUT}`,
      stderr: `saved: ${CHANGED}: submit it again\n2 files: 1 solved, 1 failed\n${RESUME_ADVICE}\n`,
    });
    expect(`${await s3.get("input/saved")}`).toBe(SAMPLE);
  });

  it("watches a file on standard input too, from wherever that stood", async () => {
    const folder = folderWith({ titled: `7 7 7 7\n${SAMPLE}`, large: TWO_PARTS });
    expect((await inShell(folder, "{ read; submit -; } < titled")).stdout).toBe(SAMPLE_OUTPUT);
    proxy.inject(
      "UploadPart",
      faults.after(() => overwrite(join(folder, "large"))),
    );
    expect(await inShell(folder, "submit - < large")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(CHANGED),
    });
    expect(`${await s3.get("input/stdin")}`).toBe(SAMPLE);
  });
});
