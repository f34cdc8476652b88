import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { DEFAULT_LIMIT } from "../../lambda/core/model/limits.ts";
import { contextWith, useBucket } from "../support/bucket.ts";
import { GARBLED, GARBLED_MESSAGE, largeOutputFile, SAMPLE, SAMPLE_OUTPUT } from "../support/inputs.ts";
import { faults } from "../support/proxy.ts";
import { SAVED_FORMS } from "../support/saved-forms.ts";

const { s3, proxy, handler, logged, invoke, submit, resultsOf, metadataOf, remove } = await useBucket();

const SOLVED = { output: SAMPLE_OUTPUT };
const REJECTED = { report: { version: 1, code: "WRONG_NUMBER_COUNT", message: GARBLED_MESSAGE, line: 19, case: 2 } };
const refusedAs = (code, text = "") => ({
  report: expect.objectContaining({ code, message: expect.stringContaining(text) }),
});
const writes = () => proxy.requests.filter(({ operation }) => !/^(Get|Head)/.test(operation));

describe("an upload", () => {
  it("ends in exactly one result, for good over bad and bad over good", async () => {
    expect(await submit("a.txt", SAMPLE)).toEqual(SOLVED);
    expect(await submit("a.txt", GARBLED)).toEqual(REJECTED);
    expect(await submit("a.txt", SAMPLE)).toEqual(SOLVED);
  });

  it.each([
    ["output/stamped", SAMPLE],
    ["errors/stamped.json", GARBLED],
  ])("gives %s its ETag and upload id", async (key, body) => {
    const etag = await s3.put("input/stamped", body, { "upload-id": "abc-123", other: "x" });
    await invoke("stamped");
    expect(await metadataOf(key)).toEqual({ "input-etag": etag, "upload-id": "abc-123" });
  });

  it.each([
    "a b+c.txt",
    "100% &=?#;'().txt",
    "%41%2F",
    "données/路線 🚄.txt",
    "a/../b//c",
    "./x",
    "line\nbreak",
    "full/",
    "x.json",
  ])("may be named %j", async (name) => {
    expect(await submit(name, SAMPLE)).toEqual(SOLVED);
    expect(Object.keys(await metadataOf(`output/${name}`))).toEqual(["input-etag"]);
    expect(await submit(name, GARBLED)).toEqual(REJECTED);
  });

  it.each(SAVED_FORMS)("may be saved with %s", async (_, save) => {
    expect(await submit("saved", save(SAMPLE))).toEqual(SOLVED);
  });

  it("is reported if it is empty", async () => {
    expect(await submit("empty", "")).toEqual(refusedAs("EMPTY_FILE"));
  });

  it("is logged once, with its cases and bytes", async () => {
    await submit("logged", gzipSync(SAMPLE));
    expect(logged).toEqual([expect.objectContaining({ key: "input/logged", cases: 2, bytes: SAMPLE.length })]);
  });
});

describe("other people's objects", () => {
  it("are never deleted", async () => {
    await s3.put("output/theirs", "a user's own");
    expect(await submit("theirs", GARBLED)).toEqual({ ...REJECTED, output: "a user's own" });
    await s3.put("errors/theirs too.json", "7", { "upload-id": "abc" });
    expect(await submit("theirs too", SAMPLE)).toEqual({ ...SOLVED, report: 7 });
    expect(proxy.operations()).not.toContain("DeleteObject");
  });

  it("are safe even if they replace a result just before its delete", async () => {
    const { output } = await submit("swapped", SAMPLE);
    proxy.inject("DeleteObject", faults.status(412, "PreconditionFailed"));
    expect(await submit("swapped", GARBLED)).toEqual({ ...REJECTED, output });
    const { headers } = proxy.requests.find(({ operation }) => operation === "DeleteObject");
    expect(headers["if-match"]).toBe(`"${createHash("md5").update(output).digest("hex")}"`);
  });

  it("gain no delete marker, since no delete is sent where there is nothing", async () => {
    await Promise.all([submit("first good", SAMPLE), submit("first bad", GARBLED)]);
    expect(writes().map(({ operation }) => operation)).toEqual(["PutObject", "PutObject"]);
  });
});

describe("a bucket with Object Lock", () => {
  it("gets the Content-MD5 that it requires with every write", async () => {
    for (const body of [SAMPLE, GARBLED, largeOutputFile().input]) await submit("locked", body);
    const puts = proxy.requests.filter(({ operation }) => /^(PutObject|UploadPart)$/.test(operation));
    expect(puts).toHaveLength(4);
    for (const { headers, body } of puts) {
      expect(headers["content-md5"]).toBe(createHash("md5").update(body).digest("base64"));
    }
  });
});

describe("a failure", () => {
  it.each([
    ["GetObject", "input/denied", "s3:GetObject"],
    ["HeadObject", "input/denied", "s3:GetObject"],
    ["HeadObject", "errors/denied.json", "s3:GetObject"],
    ["PutObject", "output/denied", "s3:PutObject"],
    ["DeleteObject", "errors/denied.json", "s3:DeleteObject"],
  ])("of %s on %s names them, the status and %s", async (operation, key, permission) => {
    await submit("denied", GARBLED);
    proxy.inject(operation, faults.status(403, "AccessDenied"), { key: new RegExp(key) });
    const message = `AccessDenied: ${operation} on s3://${s3.bucket}/${key} got status 403, and needs the permission ${permission}`;
    await expect(submit("denied", SAMPLE)).rejects.toThrow(message);
    expect(`${logged.at(-1).error}`).toContain(message);
  });

  it.each([
    ["PutObject", "kms:GenerateDataKey"],
    ["GetObject", "kms:Decrypt"],
  ])("of %s for want of %s names no S3 permission", async (operation, action) => {
    proxy.inject(operation, faults.denialOf(action));
    const message = `got status 403: User: someone is not authorized to perform: ${action} on`;
    await expect(submit("encrypted", SAMPLE)).rejects.toThrow(message);
  });

  it("of an S3 action names that, though the object's name looks like one of KMS", async () => {
    proxy.inject("PutObject", faults.denialOf("s3:PutObject", "arn:aws:s3:::bucket/output/kms:Decrypt"));
    await expect(submit("kms:Decrypt", SAMPLE)).rejects.toThrow("needs the permission s3:PutObject");
  });

  it.each([
    ["a status with no body", faults.status(400, "ExpiredToken"), /BadRequest: HeadObject on \S+ got status 400$/],
    ["no answer", faults.lostAnswer, /HeadObject on \S+input\/riddle failed: socket hang up$/],
  ])("with %s is no riddle either", async (_, fault, message) => {
    proxy.inject("HeadObject", fault, { times: Infinity });
    await expect(submit("riddle", SAMPLE)).rejects.toThrow(message);
  });
});

describe("a large output", () => {
  const { input, output } = largeOutputFile();

  it("goes up in parts, each signed with its hash", async () => {
    expect((await submit("large", input)).output === output).toBe(true);
    const parts = proxy.requests.filter(({ operation }) => operation === "UploadPart");
    expect(parts.map(({ body }) => body.length)).toEqual([5 * 2 ** 20, output.length - 5 * 2 ** 20]);
    for (const { headers, body } of parts) {
      expect(headers["x-amz-content-sha256"]).toBe(createHash("sha256").update(body).digest("hex"));
      expect(headers["content-length"]).toBe(`${body.length}`);
      expect(headers.authorization).toMatch(/SignedHeaders=\S*content-length\S*x-amz-content-sha256/);
    }
    expect((await metadataOf("output/large"))["input-etag"]).toMatch(/^[0-9a-f]{32}-\d$/);
  });

  it("is abandoned whole if the file goes wrong at its end, and does not spoil the next", async () => {
    expect(await submit("large", `${input}more`)).toEqual(refusedAs("TRAILING_DATA"));
    expect(proxy.operations()).toContain("AbortMultipartUpload");
    expect(await submit("next", SAMPLE)).toEqual(SOLVED);
  });
});

describe("an event", () => {
  it.each([
    ["S3's test event", { Service: "Amazon S3", Event: "s3:TestEvent" }],
    ["the function's own writes", uploadEvent(s3.bucket, "output/a.txt", "errors/a.txt.json", "inputs/a.txt")],
    ["folder markers", uploadEvent(s3.bucket, "input/", "input/folder/")],
    ["an input that has been deleted", uploadEvent(s3.bucket, "input/gone")],
  ])("is skipped quietly for %s", async (_, event) => {
    await Promise.all(["input/", "input/folder/"].map((key) => s3.put(key, "")));
    await handler(event, contextWith());
    expect([writes(), logged]).toEqual([[], []]);
  });

  it.each([
    ["EventBridge from another service", { source: "aws.ec2", "detail-type": "Object Created", detail: {} }],
    [
      "EventBridge with no bucket",
      { source: "aws.s3", "detail-type": "Object Created", detail: { object: { key: "input/a.txt" } } },
    ],
    ["SNS", { Records: [{ EventSource: "aws:sns", Sns: { Message: JSON.stringify(uploadEvent("b", "input/a")) } }] }],
    ["SQS", { Records: [{ eventSource: "aws:sqs", body: "{}" }] }],
    ["a record with no key", { Records: [{ s3: { bucket: { name: "b" }, object: {} } }] }],
    ["a null record", { Records: [null] }],
    ["an empty object", {}],
    ["text", "input/a.txt"],
    ["null", null],
  ])("fails, and says that it is not understood, for %s", async (_, event) => {
    await expect(handler(event, contextWith())).rejects.toThrow(
      /^the event is not understood: expected .*S3.*, found "/,
    );
  });

  it("has every record solved, even after one that fails", async () => {
    await Promise.all([s3.put("input/1", SAMPLE), s3.put("input/2", GARBLED), s3.put("input/3", SAMPLE)]);
    proxy.inject("GetObject", faults.status(403, "AccessDenied"), { key: /1$/ });
    const invocation = handler(uploadEvent(s3.bucket, "input/1", "input/2", "input/3"), contextWith());
    await expect(invocation).rejects.toThrow(`s3://${s3.bucket}/input/1: AccessDenied`);
    expect(await Promise.all(["1", "2", "3"].map(resultsOf))).toEqual([{}, REJECTED, SOLVED]);
    expect(logged).toHaveLength(3);
  });

  it("is answered in the bucket that it names", async () => {
    await expect(handler(uploadEvent("another-bucket", "input/a.txt"), contextWith())).rejects.toThrow("NoSuchBucket");
  });

  it("writes nothing for an input deleted while it was being solved", async () => {
    proxy.inject(
      "HeadObject",
      faults.after(() => remove("input/brief")),
    );
    expect(await submit("brief", SAMPLE)).toEqual({});
  });
});

describe("a long key", () => {
  const nameFor = (keyBytes, around) => "é".repeat(300) + "x".repeat(keyBytes - 600 - around.length);

  it("fails, and says why, if its output's key would be too long", async () => {
    await expect(submit(nameFor(1025, "output/"), SAMPLE)).rejects.toThrow(
      /too long \(1025 bytes, where S3 allows 1024\)/,
    );
  });

  it("is solved if only its report's key would be, and then fails if it needs one", async () => {
    const name = nameFor(1024, "output/");
    expect(await submit(name, SAMPLE)).toEqual(SOLVED);
    await expect(submit(name, GARBLED)).rejects.toThrow(/too long.*line 19/);
    expect(await resultsOf(name)).toEqual({});
    expect(proxy.requests.filter(({ key }) => Buffer.byteLength(key) > 1024)).toEqual([]);
  });
});

describe("the limits", () => {
  const caseOf = (cities, connections) => `1\n${cities} ${connections}\n${`1 ${cities} 5\n`.repeat(connections)}`;

  it("allow twice the statement's size at 128 MB, and name the setting for more", async () => {
    expect(await submit("twice", caseOf(200_000, 600_000))).toEqual({ output: "2\n1 200000\n" });
    expect(await submit("more", caseOf(200_001, 1))).toEqual(refusedAs("CASE_TOO_LARGE", "memorySize, now 128 MB"));
  });

  it("grow with the memory as the advice says", async () => {
    const input = caseOf(2_000_000, 1);
    const advice = "each further 16 MB adds 100000 cities and 300000 connections";
    expect(await submit("huge", input, { memory: 256 })).toEqual(refusedAs("CASE_TOO_LARGE", "at most 1000000 cities"));
    expect(await submit("huge", input, { memory: 256 + 9 * 16 })).toEqual(refusedAs("CASE_TOO_LARGE", advice));
    expect(await submit("huge", input, { memory: 256 + 10 * 16 })).toEqual({ output: "2\n1 2000000\n" });
  });

  it("pass those of solve at the memorySize that solve advises, and not before", async () => {
    const advised = Number(DEFAULT_LIMIT.advice.match(/memorySize of (\d+) MB/)[1]);
    const input = caseOf(DEFAULT_LIMIT.cities + 1, 1);
    expect(await submit("advised", input, { memory: advised })).toEqual({ output: "2\n1 1000001\n" });
    expect(await submit("less", input, { memory: advised - 1 })).toEqual(refusedAs("CASE_TOO_LARGE", "memorySize"));
  });

  it("end in a report that says what to raise when time runs out, with no upload left open", async () => {
    const remaining = () => (proxy.operations().includes("UploadPart") ? 1_000 : 900_000);
    const { input } = largeOutputFile();
    await submit("slow", SAMPLE);
    expect(await submit("slow", `40${input.slice(2)}${input.slice(3)}`, { remaining })).toEqual(
      refusedAs("OUT_OF_TIME", "timeout"),
    );
    expect((await resultsOf("slow")).report.message).toContain("fanOut");
    expect(proxy.operations()).toContain("AbortMultipartUpload");
  });

  it.each([
    ["plain text", SAMPLE, RegExp(`, or turn on fanOut, with a sliceBytes below the file's ${SAMPLE.length} bytes$`)],
    ["UTF-16", Buffer.from(`\ufeff${SAMPLE}`, "utf16le"), /^(?!.*sliceBytes).*, or save the file as UTF-8/],
    ["gzip", gzipSync(SAMPLE), /^(?!.*fanOut).*, or split the file between cases$/],
  ])("advise more memory first when time runs out, and then only what can help %s", async (name, body, ending) => {
    const remaining = () => (proxy.operations().includes("GetObject") ? 1_000 : 900_000);
    const { message } = (await submit(name, body, { remaining })).report;
    expect(message).toMatch(/^time ran out after 0 cases: raise the function's memory \(memorySize\)/);
    expect(message).toContain("its timeout if that is under 15 minutes");
    expect(message).toMatch(ending);
  });

  it("refuse a file of over 1 GiB unread, and name the setting for more", async () => {
    proxy.inject("GetObject", async ({ forward, response }) => {
      const { headers, body } = await forward();
      response.writeHead(200, { ...headers, "content-length": 2 ** 30 + 1 }).write(body);
    });
    expect(await submit("huge", SAMPLE.repeat(5))).toEqual(refusedAs("FILE_TOO_LARGE", "turn on fanOut"));
  });

  it("end in a time-out report when time runs out during a stall", async () => {
    proxy.inject("GetObject", faults.stallAfter(10));
    expect(await submit("stalled", SAMPLE, { remaining: () => 2_100 })).toEqual(refusedAs("OUT_OF_TIME"));
  });

  it("keep the output of a duplicate event that had enough time", async () => {
    await submit("twin", SAMPLE);
    await invoke("twin", { remaining: () => 500 });
    expect(await resultsOf("twin")).toEqual(SOLVED);
  });

  it("write no report, even for a moment, beside the output of a duplicate event", async () => {
    await submit("no report", SAMPLE);
    proxy.reset();
    await invoke("no report", { remaining: () => 500 });
    expect(writes()).toEqual([]);
  });
});
