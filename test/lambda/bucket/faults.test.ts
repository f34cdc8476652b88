import { afterEach, describe, expect, it, vi } from "vitest";
import { useBucket } from "../../support/bucket.ts";
import { GARBLED, generated, largeOutputFile, SAMPLE, SAMPLE_OUTPUT, solve } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";

const { s3, proxy, invoke, submit, resultsOf, remove } = await useBucket();

const INPUT = generated("grid", { cities: 5_000, cases: 2 });
const SOLVED = { output: await solve(INPUT) };
const LARGE = largeOutputFile();
const ALWAYS = { times: Infinity };
const serverError = faults.status(500, "InternalError");

afterEach(() => vi.waitFor(() => expect(proxy.open, "requests left open").toBe(0), 5_000));

describe("a download", () => {
  it.each([
    ["reset", faults.resetAfter(100_000), 3],
    ["cut short", faults.closeAfter(100_000), 3],
    ["cut short again and again", faults.closeAfter(10_000), Infinity],
    ["cut before its first byte", faults.closeAfter(0), 1],
    ["stalled", faults.stallAfter(100_000), 1],
  ])("that is %s resumes on the same version", async (name, fault, times) => {
    proxy.inject("GetObject", fault, { times });
    expect(await submit(name, INPUT)).toEqual(SOLVED);
    const last = proxy.requests.findLast(({ operation }) => operation === "GetObject");
    expect(last.headers).toMatchObject({
      range: expect.stringMatching(/^bytes=\d+-$/),
      "if-match": expect.any(String),
    });
  });

  it("starts over if the input is replaced before it resumes", async () => {
    proxy.inject("GetObject", faults.closeAfter(100_000));
    proxy.inject(
      "GetObject",
      faults.after(() => s3.put("input/replaced", SAMPLE)),
    );
    expect(await submit("replaced", INPUT)).toEqual({ output: SAMPLE_OUTPUT });
  });

  it("is dropped quietly if the input is deleted before it resumes", async () => {
    proxy.inject("GetObject", faults.closeAfter(100_000));
    proxy.inject(
      "GetObject",
      faults.after(() => remove("input/deleted")),
    );
    expect(await submit("deleted", INPUT)).toEqual({});
  });

  it("is never continued from the wrong place", async () => {
    proxy.inject("GetObject", faults.closeAfter(100_000));
    proxy.inject("GetObject", faults.ignoreRange);
    await expect(submit("unranged", INPUT)).rejects.toThrow("the whole object");
    expect(await resultsOf("unranged")).toEqual({});
  });

  it("that keeps breaking throws, and is not reported as a bad file", async () => {
    proxy.inject("GetObject", faults.closeAfter(100_000));
    proxy.inject("GetObject", faults.closeAfter(0), ALWAYS);
    await expect(submit("broken", INPUT)).rejects.toThrow("keeps breaking");
    expect(await resultsOf("broken")).toEqual({});
  });

  it("gives up its socket when the file is refused early, more often than the pool has sockets", async () => {
    await s3.put("input/early", `?\n${INPUT}`);
    proxy.inject("GetObject", faults.stallAfter(1_000), { times: 60 });
    for (let count = 0; count < 60; count++) await invoke("early");
    expect(await submit("after", INPUT)).toEqual(SOLVED);
  });
});

describe("a passing fault", () => {
  it.each(["GetObject", "HeadObject", "PutObject", "DeleteObject"])(
    "in %s heals within the invocation",
    async (operation) => {
      await submit(`passing ${operation}`, GARBLED);
      proxy.inject(operation, faults.status(503, "SlowDown"));
      proxy.inject(operation, faults.lostAnswer);
      expect(await submit(`passing ${operation}`, INPUT)).toEqual(SOLVED);
    },
  );

  it("in writing a report heals too", async () => {
    proxy.inject("PutObject", faults.status(503, "SlowDown"));
    expect((await submit("report", GARBLED)).report.line).toBe(19);
  });

  it("in each step of a multipart upload heals too", async () => {
    for (const operation of ["CreateMultipartUpload", "UploadPart", "CompleteMultipartUpload"]) {
      proxy.inject(operation, faults.status(503, "SlowDown"));
    }
    proxy.inject("UploadPart", faults.lostAnswer);
    proxy.inject("CompleteMultipartUpload", faults.lostAnswer);
    expect((await submit("parts", LARGE.input)).output === LARGE.output).toBe(true);
    expect(proxy.operations().filter((operation) => operation === "GetObject")).toHaveLength(1);
  });

  it.each([1, 3])("of %i conflicts in a conditional delete still ends with exactly one result", async (times) => {
    const conflict = faults.status(409, "ConditionalRequestConflict");
    await submit("conflict", GARBLED);
    proxy.inject("DeleteObject", conflict, { times });
    expect(await submit("conflict", SAMPLE)).toEqual({ output: SAMPLE_OUTPUT });
    proxy.inject("DeleteObject", conflict, { times });
    expect(Object.keys(await submit("conflict", GARBLED))).toEqual(["report"]);
  });

  it("of a conflict with a user's own write leaves that alone", async () => {
    await submit("theirs", GARBLED);
    const theirs = () => s3.put("errors/theirs.json", "7");
    proxy.inject("DeleteObject", faults.after(theirs, faults.status(409, "ConditionalRequestConflict")));
    expect(await submit("theirs", SAMPLE)).toEqual({ output: SAMPLE_OUTPUT, report: 7 });
  });
});

describe("a lasting fault", () => {
  it.each(["GetObject", "HeadObject", "PutObject", "DeleteObject"])(
    "in %s throws, and Lambda's retry mends it",
    async (operation) => {
      const name = `lasting ${operation}`;
      await submit(name, GARBLED);
      proxy.inject(operation, serverError, ALWAYS);
      await expect(submit(name, INPUT)).rejects.toThrow(`input/${name}`);
      proxy.reset();
      await invoke(name);
      expect(await resultsOf(name)).toEqual(SOLVED);
    },
  );

  it.each(["UploadPart", "CompleteMultipartUpload"])(
    "in %s leaves no partial output and no upload",
    async (operation) => {
      proxy.inject(operation, serverError, ALWAYS);
      await expect(submit(operation, LARGE.input)).rejects.toThrow("InternalError");
      expect(proxy.operations().at(-1)).toBe("AbortMultipartUpload");
      expect(await resultsOf(operation)).toEqual({});
    },
  );

  it("of an input that never stops changing throws", async () => {
    let version = 0;
    proxy.inject(
      "HeadObject",
      faults.after(() => s3.put("input/restless", SAMPLE + "\n".repeat(++version))),
      ALWAYS,
    );
    await expect(submit("restless", SAMPLE)).rejects.toThrow("changed during each of 5 attempts");
  });
});
