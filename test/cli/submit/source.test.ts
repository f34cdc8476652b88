import { appendFileSync, renameSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { upload } from "../../../cli/submit/upload.ts";
import { DEFAULT_PREFIXES, keysFor } from "../../../lambda/bucket/layout.ts";
import { objectsOf } from "../../../lambda/bucket/objects.ts";
import { Upload } from "../../../lambda/bucket/upload.ts";
import { folderWith } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";

const { s3, client, proxy, submit, inShell } = await useDeployment();

const CHANGED = "it changed during its upload";
const TWO_PARTS = SAMPLE.padEnd(6 * 2 ** 20, "\n");
const overwrite = (path) => writeFileSync(path, "7", { flag: "r+" });
const CHANGES = Object.entries({
  "overwritten in place": overwrite,
  "overwritten, with its time put back": (path) => {
    overwrite(path);
    utimesSync(path, 1, 1);
  },
  truncated: (path) => truncateSync(path, 10),
  grown: (path) => appendFileSync(path, "\n"),
  "replaced by another": (path) => {
    writeFileSync(`${path}.new`, "7");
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
      stderr: `saved: ${CHANGED}: submit it again\n2 files: 1 solved, 1 failed\n`,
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
