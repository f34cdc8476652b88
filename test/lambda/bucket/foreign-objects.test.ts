import { ListMultipartUploadsCommand } from "@aws-sdk/client-s3";
import { describe, expect, it } from "vitest";
import { useExecutions } from "../../support/execution.ts";
import { GARBLED, GARBLED_MESSAGE, largeOutputFile, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";

// After each test, this checks that no work object is left.
const { s3, proxy, machine, logged, plan, invoke, submit, submitWhole, resultsOf, remove } = await useExecutions();

const THEIRS = "a user's own";
const LARGE = largeOutputFile();
const OUTPUTS = { key: /^output/ };

const outputExists = (name) => ({
  version: 1,
  code: "OUTPUT_EXISTS",
  message: `cannot write the output: s3://${s3.bucket}/output/${name} exists, and Hyperloop did not write it: move that object and run "hyperloop retry --refused", or deploy with another outputPrefix`,
});

const openUploads = async () => (await s3.client.send(new ListMultipartUploadsCommand({ Bucket: s3.bucket }))).Uploads;

describe.each([
  { way: "one put", write: "PutObject", input: SAMPLE, output: SAMPLE_OUTPUT },
  { way: "parts", write: "CompleteMultipartUpload", ...LARGE },
  { way: "a join", write: "PutObject", input: SAMPLE, output: SAMPLE_OUTPUT, sliceBytes: 40 },
  { way: "a join in parts", write: "CompleteMultipartUpload", ...LARGE, sliceBytes: LARGE.input.length - 9 },
])("an output that is written by $way", ({ way, write, input, output, sliceBytes }) => {
  async function solve(name) {
    await (sliceBytes ? plan(name, sliceBytes) : invoke(name));
    expect(await machine.settled()).not.toContain(false);
    expect(await openUploads()).toBeUndefined();
    const results = await resultsOf(name);
    // A large output would swamp a failure's message.
    return results.output === output ? { ...results, output: "right" } : results;
  }

  async function uploadAndSolve(name) {
    await s3.put(`input/${name}`, input);
    return solve(name);
  }

  it("spares a user's object, with a report, and is written once that has been moved", async () => {
    await s3.put(`output/${way}`, THEIRS, { "upload-id": "abc" });
    expect(await uploadAndSolve(way)).toEqual({ output: THEIRS, report: outputExists(way) });
    expect(logged).toMatchObject([{ refusal: { code: "OUTPUT_EXISTS" } }]);
    await remove(`output/${way}`);
    expect(await solve(way)).toEqual({ output: "right" });
  });

  it("spares one that appears just before the write", async () => {
    const name = `${way}, raced`;
    const theirs = () => s3.put(`output/${name}`, THEIRS);
    proxy.inject(write, faults.after(theirs), OUTPUTS);
    expect(await uploadAndSolve(name)).toEqual({ output: THEIRS, report: outputExists(name) });
  });

  it("starts over after a conflict with a write that comes to nothing", async () => {
    proxy.inject(write, faults.status(409, "ConditionalRequestConflict"), OUTPUTS);
    expect(await uploadAndSolve(`${way}, in conflict`)).toEqual({ output: "right" });
  });

  it("is not solved again if the answer to its write is lost", async () => {
    proxy.inject(write, faults.lostAnswer, OUTPUTS);
    expect(await uploadAndSolve(`${way}, lost`)).toEqual({ output: "right" });
    const writes = proxy.requests.filter(({ operation, key }) => operation === write && OUTPUTS.key.test(key));
    expect(writes.map(({ headers }) => headers["if-none-match"])).toEqual(["*", "*"]);
  });

  it("replaces a result of format version 1", async () => {
    await s3.put(`output/${way}, old`, "2\n1 2\n", { "input-etag": "0".repeat(32) });
    expect(await uploadAndSolve(`${way}, old`)).toEqual({ output: "right" });
  });
});

it("spares a user's object that takes an earlier output's place while the last part goes up", async () => {
  await submitWhole("last part", SAMPLE);
  proxy.inject(
    "UploadPart",
    faults.after(() => {}),
  );
  proxy.inject(
    "UploadPart",
    faults.after(() => s3.put("output/last part", THEIRS)),
  );
  expect(await submitWhole("last part", LARGE.input)).toEqual({ output: THEIRS, report: outputExists("last part") });
});

it("keeps the output that a retry writes while OUTPUT_EXISTS is on its way", async () => {
  await s3.put("output/moved", THEIRS);
  const moveAndRetry = () => remove("output/moved").then(() => invoke("moved"));
  proxy.inject("PutObject", faults.after(moveAndRetry), { key: /^errors/ });
  expect(await submitWhole("moved", SAMPLE)).toEqual({ output: SAMPLE_OUTPUT });
});

it("makes seven requests for a solved file", async () => {
  await submitWhole("counted", SAMPLE);
  expect(proxy.requests.map(({ operation, key }) => `${operation} ${key}`)).toEqual([
    "GetObject input/counted",
    "HeadObject input/counted",
    "HeadObject output/counted",
    "PutObject output/counted",
    "HeadObject errors/counted.json",
    "HeadObject output/counted",
    "HeadObject input/counted",
  ]);
});

describe("a user's object at the report's key", () => {
  const failure = (name, message) =>
    `cannot write the report: s3://${s3.bucket}/errors/${name}.json exists, and Hyperloop did not write it: move that object, or deploy with another errorsPrefix. The report: ${message}`;

  it("fails the invocation, which still deletes the earlier output", async () => {
    await submitWhole("bad", SAMPLE);
    await s3.put("errors/bad.json", "7");
    await expect(submitWhole("bad", GARBLED)).rejects.toThrow(failure("bad", GARBLED_MESSAGE));
    expect(await resultsOf("bad")).toEqual({ report: 7 });
  });

  it("is spared if it appears just before the write", async () => {
    proxy.inject(
      "PutObject",
      faults.after(() => s3.put("errors/raced.json", "7")),
    );
    await expect(submitWhole("raced", GARBLED)).rejects.toThrow(failure("raced", GARBLED_MESSAGE));
    expect(await resultsOf("raced")).toEqual({ report: 7 });
  });

  it("is spared beside one at the output's key", async () => {
    await Promise.all([s3.put("output/both", THEIRS), s3.put("errors/both.json", "7")]);
    await expect(submitWhole("both", SAMPLE)).rejects.toThrow(failure("both", outputExists("both").message));
    expect(await resultsOf("both")).toEqual({ output: THEIRS, report: 7 });
  });

  it("does not cost the output that a duplicate writes while time runs out", async () => {
    await s3.put("errors/late.json", "7");
    proxy.inject(
      "HeadObject",
      faults.after(() => invoke("late")),
      { key: /^errors/ },
    );
    await expect(submitWhole("late", SAMPLE, { remaining: () => 1 })).rejects.toThrow("time ran out");
    expect(await resultsOf("late")).toEqual({ output: SAMPLE_OUTPUT, report: 7 });
  });

  it("fails a join, into the failure queue", async () => {
    await s3.put("errors/sliced.json", "7");
    expect(await submit("sliced", GARBLED, 40, [false])).toEqual({ report: 7 });
    expect(JSON.stringify(machine.failures)).toContain("errors/sliced.json exists");
  });
});

it("writes a report after a conflict with a write that comes to nothing", async () => {
  proxy.inject("PutObject", faults.status(409, "ConditionalRequestConflict"));
  expect(await submitWhole("conflict", GARBLED)).toMatchObject({ report: { line: 19 } });
});

it("spares a user's object where the failed condition comes inside a 200, which the SDK reports as 503", async () => {
  const theirs = () => s3.put("output/inside 200", THEIRS);
  const failsInside200 = faults.after(theirs, faults.status(200, "PreconditionFailed"));
  proxy.inject("CompleteMultipartUpload", failsInside200, { times: Infinity });
  expect(await submitWhole("inside 200", LARGE.input)).toEqual({ output: THEIRS, report: outputExists("inside 200") });
  expect(await openUploads()).toBeUndefined();
});

describe("a 409 that is not about a condition", () => {
  const aborted = faults.status(409, "OperationAborted");

  it("fails the invocation, so that Lambda's retry replaces an OUT_OF_TIME report", async () => {
    await submitWhole("aborted once", GARBLED, { remaining: () => 1 });
    proxy.inject("PutObject", aborted);
    await expect(invoke("aborted once")).rejects.toThrow("OperationAborted");
    expect(await resultsOf("aborted once")).toMatchObject({ report: { code: "OUT_OF_TIME" } });
    await invoke("aborted once");
    expect(await resultsOf("aborted once")).toMatchObject({ report: { message: GARBLED_MESSAGE } });
  });

  it("is named as the cause if it lasts, and the file is solved only once", async () => {
    proxy.inject("PutObject", aborted, { times: Infinity });
    await expect(submitWhole("aborted", SAMPLE)).rejects.toThrow(/OperationAborted: PutObject .* got status 409/);
    expect(proxy.operations().filter((operation) => operation === "GetObject")).toHaveLength(1);
  });
});
