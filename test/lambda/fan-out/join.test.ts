import { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Random, range } from "../../../generator/random.ts";
import { contextWith } from "../../support/bucket.ts";
import { useExecutions, WORK } from "../../support/execution.ts";
import { GARBLED, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";

const {
  s3,
  proxy,
  machine,
  stepHandler,
  logged,
  steps,
  hooks,
  once,
  plan,
  submit,
  submitWhole,
  resultsOf,
  remove,
  workKeys,
} = await useExecutions();

const MIB = 2 ** 20;
const SOLVED = { output: SAMPLE_OUTPUT };
const ALWAYS = { times: Infinity };
const denied = faults.status(403, "AccessDenied");
const JOIN_TOO_LATE = {
  report: { version: 1, code: "OUT_OF_TIME", message: expect.stringMatching(/joining.*timeout.*a larger sliceBytes/) },
};

const resultWrites = () => proxy.requests.filter(({ operation, key }) => operation === "PutObject" && !WORK.test(key));
const loseAnswerOfJoin = () => once("join", () => Promise.reject(new Error("lost")), "after");

/** Does what the lifecycle rule would, and resolves to how many objects that took. */
const expireWork = async () => (await Promise.all((await workKeys()).map(remove))).length;

/** Joins work objects of the given sizes, and resolves to the bytes that they hold. */
async function joinSizes(name, sizes, context) {
  const etag = await s3.put(`input/${name}`, SAMPLE);
  // A period that divides no size, so that a byte out of place shows.
  const bodies = sizes.map((size, index) => Buffer.alloc(size, `${index} abcdefghijklmno`));
  for (const [index, body] of bodies.entries()) {
    if (body.length > 0) await s3.put(`hyperloop-work/sized/${index}`, body, { "input-etag": etag });
  }
  const keys = { input: `input/${name}`, output: `output/${name}`, report: `errors/${name}.json` };
  const origin = { workPrefix: "hyperloop-work/", pass: 1 };
  const task = { id: "sized", bucket: s3.bucket, keys, stamp: { etag }, startedAt: Date.now(), origin };
  const results = sizes.map((outputBytes) => ({
    state: "solved",
    outputBytes,
    lines: 1,
    cases: 1,
    fences: 0,
    announced: sizes.length,
  }));
  await stepHandler(
    { step: "join", task, ranges: sizes.map((_, index) => ({ index })), results },
    contextWith(context),
  );
  return Buffer.concat(bodies);
}

describe("a clean-up that fails", () => {
  it.each([
    ["once", "DeleteObject", {}],
    ["for good", "DeleteObject", ALWAYS],
    ["to look", "HeadObject", ALWAYS],
  ])("%s warns once, and leaves the file solved", async (name, operation, options) => {
    proxy.inject(operation, denied, { key: WORK, ...options });
    expect(await submit(name, SAMPLE)).toEqual(SOLVED);
    expect(steps.toSorted()).toEqual(["join", "slice0", "slice1", "slice2"]);
    expect(logged).toMatchObject([{ cases: 2 }, { warning: { name: "AccessDenied" } }]);
    expect([machine.failures, await expireWork()]).toEqual([[], 2]);
  });

  it("has a failed file logged as failed only once", async () => {
    proxy.inject("PutObject", denied, { key: /^output/, ...ALWAYS });
    proxy.inject("DeleteObject", denied, ALWAYS);
    await submit("failed", SAMPLE, 40, [false]);
    expect(logged).toMatchObject([{ error: expect.anything() }, { warning: expect.anything() }]);
    await expireWork();
  });
});

describe("a join that is repeated", () => {
  it.each([
    ["an output", SAMPLE, SOLVED, 0],
    ["an output, where deletes are denied", SAMPLE, SOLVED, Infinity],
    ["a report", GARBLED, { report: expect.objectContaining({ line: 19 }) }, 0],
  ])("after it wrote %s ends, with nothing solved, written or logged again", async (name, body, result, times) => {
    proxy.inject("DeleteObject", denied, { times });
    loseAnswerOfJoin();
    expect(await submit(name, body)).toEqual(result);
    expect(steps.toSorted()).toEqual(["join", "join", "slice0", "slice1", "slice2"]);
    expect([resultWrites().length, logged.filter(({ warning }) => !warning).length]).toEqual([1, 1]);
    if (times > 0) await expireWork();
  });

  it("after it ran out of time ends too", async () => {
    once("join", () => ({ remaining: () => 1 }));
    loseAnswerOfJoin();
    expect(await submit("late twice", SAMPLE)).toEqual(JOIN_TOO_LATE);
    expect(logged).toHaveLength(1);
  });

  it("before it removed the other result does that", async () => {
    await submitWhole("both", GARBLED);
    proxy.inject("DeleteObject", denied, { key: /^errors/ });
    expect(await submit("both", SAMPLE)).toEqual(SOLVED);
    expect(logged).toHaveLength(2);
  });

  it("is not mistaken for one after an earlier run on the same bytes", async () => {
    await submitWhole("again", SAMPLE);
    await sleep(1_000);
    await plan("again");
    expect([await machine.settled(), resultWrites().length, logged.length]).toEqual([[true], 2, 2]);
  });
});

it("replaces the report of a run that had too little time", async () => {
  await submitWhole("retried", SAMPLE, { remaining: () => 1 });
  expect(await submit("retried", SAMPLE)).toEqual(SOLVED);
});

it("starts over if its work objects have expired", async () => {
  once("join", async () => void (await expireWork()));
  expect(await submit("expired", SAMPLE, 40, [true, true])).toEqual(SOLVED);
});

it("goes on if the answer to its completion is lost", async () => {
  await submitWhole("completed", GARBLED);
  proxy.inject("CompleteMultipartUpload", faults.lostAnswer);
  await joinSizes("completed", [6 * MIB, 1]);
  expect([Object.keys(await resultsOf("completed")), await machine.settled(), logged.length]).toEqual([
    ["output"],
    [],
    2,
  ]);
});

describe("a join that runs out of time", () => {
  it("writes the report at its first attempt", async () => {
    hooks.before = (step) => ({ remaining: () => (step === "join" ? 1 : 900_000) });
    expect(await submit("late", SAMPLE)).toEqual(JOIN_TOO_LATE);
    expect(steps.filter((step) => step === "join")).toHaveLength(1);
  });

  it("during a silent copy writes it too, and leaves no upload open", async () => {
    proxy.inject("UploadPartCopy", () => {});
    await joinSizes("late copy", [6 * MIB], { remaining: () => 3_500 });
    expect(await resultsOf("late copy")).toEqual(JOIN_TOO_LATE);
    expect(proxy.operations()).toContain("AbortMultipartUpload");
  });

  it("after it started over publishes nothing, and is tried again", async () => {
    once("join", async () => {
      await s3.put("input/hurried", "1\n2 1\n1 2 7\n");
      return { remaining: () => 1 };
    });
    expect(await submit("hurried", SAMPLE)).toEqual({ output: "2\n1 2\n" });
    expect(resultWrites().map(({ key }) => key)).toEqual(["output/hurried"]);
  });
});

it.each(["UploadPartCopy", "CompleteMultipartUpload"])("lets S3 be silent for a minute in %s", async (operation) => {
  const spy = vi.spyOn(Socket.prototype, "setTimeout");
  onTestFinished(() => spy.mockRestore());
  // The client sets a limit on a request's silence a few seconds into it, and gives that a listener.
  const limits = () => spy.mock.calls.filter(([ms, listener]) => ms > 0 && listener).map(([ms]) => ms);
  proxy.inject(
    operation,
    faults.after(async () => {
      spy.mockClear();
      await vi.waitUntil(() => limits().length > 0, 60_000);
    }),
  );
  await joinSizes(operation, [6 * MIB]);
  expect(limits()[0]).toBeGreaterThanOrEqual(60_000);
});

it("passes on a work object of exactly one part's size, of which S3 would copy no range", async () => {
  const expected = await joinSizes("exact", [5 * MIB]);
  expect((await s3.get("output/exact")).equals(expected)).toBe(true);
});

it.each(range(1, 4))("makes every part but the last large enough, of the right bytes, with seed %i", async (seed) => {
  const random = new Random(seed);
  const nearEdge = () => Math.max(0, random.pick([0, 5, 5, 10]) * MIB + random.pick([-70_000, -1, 0, 1, 70_000]));
  const sizes = range(1, 8).map(nearEdge);
  const expected = await joinSizes(`parts ${seed}`, sizes);
  expect((await s3.get(`output/parts ${seed}`)).equals(expected), `${sizes}`).toBe(true);

  const parts = proxy.requests
    .filter(({ operation }) => /^UploadPart/.test(operation))
    .map(({ headers, body }) => {
      const [first, last] = headers["x-amz-copy-source-range"]?.match(/\d+/g) ?? [1, body.length];
      return last - first + 1;
    });
  expect(
    parts.slice(0, -1).filter((size) => size < 5 * MIB),
    `${sizes}`,
  ).toEqual([]);
  await remove(`output/parts ${seed}`);
});
