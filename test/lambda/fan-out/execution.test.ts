import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { Random, range } from "../../../generator/random.ts";
import { useExecutions, WORK } from "../../support/execution.ts";
import { GARBLED, largeOutputFile, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";
import { newStack, permissionsNeeded, permissionsOf } from "../../support/synth.ts";

const { s3, proxy, machine, logged, steps, hooks, once, plan, submit, submitWhole, resultsOf, metadataOf, remove } =
  await useExecutions();

const OTHER = { body: `3${SAMPLE.slice(1)}2 1\n1 2 7\n`, result: { output: `${SAMPLE_OUTPUT}2\n1 2\n` } };
const SOLVED = { output: SAMPLE_OUTPUT };

describe("an upload larger than one slice", () => {
  it.each([
    ["good", SAMPLE],
    ["marked", `\ufeff${SAMPLE}`],
    ["garbled", GARBLED],
    ["short", `3${SAMPLE.slice(1)}`],
    ["too large", `3${SAMPLE.slice(1)}200001 1\n1 200001 1\n`],
  ])("that is %s ends as a single run does, with one log record", async (name, body) => {
    const single = await submitWhole(`whole ${name}`, body);
    expect(await submit(name, body, 25)).toEqual(single);
    expect(steps).toEqual([...range(0, steps.length - 2).map((index) => `slice${index}`), "join"]);
    expect(logged.map(({ key }) => key)).toEqual([`input/whole ${name}`, `input/${name}`]);
    expect(logged[1]).toMatchObject({ cases: logged[0].cases, bytes: logged[0].bytes });
  });

  it("gets its stamp, and takes the other result's place", async () => {
    await submit("stamped", GARBLED);
    const etag = await s3.put("input/stamped", SAMPLE, { "upload-id": "abc" });
    await plan("stamped");
    await machine.settled();
    expect(await resultsOf("stamped")).toEqual(SOLVED);
    expect(await metadataOf("output/stamped")).toEqual({ "input-etag": etag, "upload-id": "abc" });
  });

  it.each([
    ["no larger than one slice", SAMPLE, SAMPLE.length, SOLVED],
    ["gzip", gzipSync(SAMPLE), 10, SOLVED],
    ["UTF-16", Buffer.from(`\ufeff${SAMPLE}`, "utf16le"), 10, SOLVED],
    ["a PDF", "%PDF-1.7 and so on", 10, { report: expect.objectContaining({ code: "NOT_TEXT" }) }],
    ["only a byte-order mark", "\ufeff", 1, { report: expect.objectContaining({ code: "EMPTY_FILE" }) }],
  ])("goes the single way if it is %s", async (name, body, sliceBytes, result) => {
    expect(await submit(name, body, sliceBytes, [])).toEqual(result);
    expect(proxy.operations().filter((operation) => operation === "GetObject")).toHaveLength(1);
  });

  it("is told to take smaller slices when time runs out, if it is no larger than one", async () => {
    const remaining = () => (proxy.operations().includes("GetObject") ? 1_000 : 900_000);
    await s3.put("input/unsliced", SAMPLE);
    await plan("unsliced", SAMPLE.length, { remaining });
    const advice = `, or give fanOut a smaller sliceBytes, below the file's ${SAMPLE.length} bytes`;
    expect((await resultsOf("unsliced")).report.message.slice(-advice.length)).toBe(advice);
  });

  it("is reported as out of time if a slice is", async () => {
    hooks.before = (step) => ({ remaining: () => (step === "slice1" ? 1 : 900_000) });
    expect((await submit("late", SAMPLE)).report).toMatchObject({
      code: "OUT_OF_TIME",
      message: expect.stringContaining("sliceBytes"),
    });
  });

  it("counts the cases of the earlier slices too in a report that time ran out", async () => {
    hooks.before = (step) => ({ remaining: () => (step === "slice2" ? 1 : 900_000) });
    // Each slice has two cases of 10 bytes.
    const { report } = await submit("counted", `8\n${"2 1\n1 2 1\n".repeat(8)}`, 20);
    expect(report.message).toMatch(/^time ran out in a slice, after 4 cases of the file: .*memorySize.*smaller slice/);
    expect(logged).toMatchObject([{ cases: 4 }]);
  });

  it("is not told to take smaller slices when time runs out, if it has the most already", async () => {
    hooks.before = (step) => ({ remaining: () => (step.startsWith("slice") ? 1 : 900_000) });
    const { report } = await submit("finest", SAMPLE.padEnd(512, "\n"), 1);
    expect(report.message).toMatch(/^(?!.*sliceBytes).*memorySize.*split the file/);
  });

  it("resumes a slice's download at its own byte", async () => {
    once("slice0", () => proxy.inject("GetObject", faults.closeAfter(9), { times: 4, key: /^input/ }));
    expect(await submit("resumed", SAMPLE)).toEqual(SOLVED);
  });
});

describe("a large output", () => {
  const { input, output } = largeOutputFile();

  it("is joined from copied and sent parts, with exactly the permissions that the steps have", async () => {
    // Slices with 5.6, 0.3, 11.2 and 0.3 MB of routes: to copy, to send, to copy in part, and to send.
    const cases = input.slice(3);
    const blank = `${" ".repeat(2 ** 20 - 1)}\n`;
    const sliceBytes = 2 * cases.length + 3;
    const padded = (text) =>
      text +
      blank
        .repeat(30)
        .slice(0, sliceBytes - text.length - 1)
        .concat("\n");
    const oneCase = cases.slice(0, cases.length / 20);
    const body = `${padded(`62\n${cases}`) + padded(`\n${oneCase}`) + padded(`\n${cases}${cases}`)}\n${oneCase}`;
    await submitWhole("large", GARBLED);
    once("slice0", () => proxy.reset());
    const joined = await submit("large", body, sliceBytes);
    const oneRoute = output.slice(0, output.length / 20);
    expect(joined.output === oneRoute.repeat(62)).toBe(true);
    const parts = proxy.requests.filter(
      ({ operation, key }) => /^UploadPart/.test(operation) && key === "output/large",
    );
    expect(parts.map(({ operation }) => operation)).toEqual([
      "UploadPartCopy",
      "UploadPart",
      "UploadPartCopy",
      "UploadPart",
    ]);

    proxy.inject("CompleteMultipartUpload", faults.status(403, "AccessDenied"), { key: /^output/ });
    await submit("large", `40\n${cases}${cases}`, cases.length + 3);
    await submit("large", `${input}more`, input.length);
    const granted = permissionsOf(newStack({ fanOut: true }), "index.step");
    expect(permissionsNeeded(proxy.requests)).toEqual(granted.filter((line) => line.includes(" Bucket/")));
  });
});

describe("an input that changes", () => {
  it.each([
    ["replaced before a slice opens it", "slice1", () => s3.put("input/changed", OTHER.body)],
    ["deleted before a slice opens it", "slice1", () => remove("input/changed")],
    ["uploaded again, byte for byte", "slice1", () => s3.put("input/changed", SAMPLE, { "upload-id": "again" })],
    ["deleted before the join", "join", () => remove("input/changed")],
  ])("ends an execution quietly if it is %s", async (_, step, change) => {
    once(step, change);
    expect([await submit("changed", SAMPLE), logged, machine.failures]).toEqual([{}, [], []]);
  });

  it("gets its latest result though an older execution writes last", async () => {
    // With an earlier result at the key, the write has no condition that could stop it.
    await submitWhole("overtaken", "1\n2 1\n1 2 7\n");
    const overtake = () => submitWhole("overtaken", OTHER.body);
    proxy.inject("PutObject", faults.after(overtake), { key: /^output/ });
    expect(await submit("overtaken", SAMPLE, 40, [true, true])).toEqual(OTHER.result);
  });

  it("keeps its first result, with no new execution, though an older execution tries to write last", async () => {
    const overtake = () => submitWhole("first", OTHER.body);
    proxy.inject("PutObject", faults.after(overtake), { key: /^output/ });
    expect(await submit("first", SAMPLE, 40, [true])).toEqual(OTHER.result);
  });

  it("reaches the failure queue if it never stops changing", async () => {
    let version = 0;
    hooks.before = async (step) => step === "join" && (await s3.put("input/restless", SAMPLE + "\n".repeat(++version)));
    await submit("restless", SAMPLE, 100, [true, true, true, true, false]);
    expect(JSON.stringify(machine.failures)).toContain("changed during each of 5 attempts");
  });

  it.each(range(1, 10))("converges on its latest upload through overlapping executions, with seed %i", async (seed) => {
    const random = new Random(seed);
    const versions = [
      OTHER,
      { body: SAMPLE, result: SOLVED },
      { body: GARBLED, result: { report: expect.anything() } },
    ];
    const name = `contested ${seed}`;
    let latest = null;
    let uploads = Promise.resolve();
    const upload = () => {
      uploads = uploads.then(async () => {
        latest = random.pick(versions);
        await s3.put(`input/${name}`, latest.body);
        await Promise.all(range(1, random.between(1, 2)).map(() => plan(name, 70)));
      });
      return uploads;
    };
    proxy.inject("PutObject", faults.after(upload), { times: 2, key: random.pick([WORK, /^(output|errors)/]) });
    await upload();
    expect(await machine.settled()).not.toContain(false);
    expect(await resultsOf(name)).toEqual(latest.result);
  });
});

describe("a fault", () => {
  it.each([
    ["fails", "Error", 3],
    ["is throttled", "Lambda.TooManyRequestsException", 26],
  ])("has a slice that %s retried alone", async (title, name, times) => {
    let left = times;
    hooks.before = (step) => {
      if (step === "slice1" && left-- > 0) throw Object.assign(new Error("injected"), { name });
    };
    expect(await submit(title, SAMPLE)).toEqual(SOLVED);
    expect(steps.sort()).toEqual(["join", "slice0", ...new Array(times + 1).fill("slice1"), "slice2"]);
    expect(logged).toHaveLength(1);
  });

  it.each([
    ["a slice", /\/1$/, "hyperloop-work/"],
    ["the join", /^output/, "output/"],
  ])("that lasts in %s reaches the failure queue and the log, once", async (name, key, prefix) => {
    proxy.inject("PutObject", faults.status(403, "AccessDenied"), { key, times: Infinity });
    expect(await submit(name, SAMPLE, 40, [false])).toEqual({});
    const Cause = expect.stringContaining(`PutObject on s3://${s3.bucket}/${prefix}`);
    expect(machine.failures).toMatchObject([
      { MessageBody: { requestPayload: { keys: { input: `input/${name}` } }, responsePayload: { Cause } } },
    ]);
    expect(logged).toMatchObject([{ key: `input/${name}`, error: { Cause } }]);
  });
});

it("starts over if a deploy during the execution brings the memory that a slice lacked", async () => {
  hooks.before = () => ({ memory: steps.includes("join") ? 256 : 128 });
  const body = `3${SAMPLE.slice(1)}200001 1\n1 200001 1\n`;
  expect(await submit("redeployed", body, 40, [true, true])).toEqual({ output: `${SAMPLE_OUTPUT}2\n1 200001\n` });
});
