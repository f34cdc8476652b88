// The local S3 has no versions, so these tests bring an upload back by putting its bytes and metadata again, which gives
// the same ETag. The Ceph tests delete real versions.
import { describe, expect, it } from "vitest";
import { contextWith, deletionEvent } from "../support/bucket.ts";
import { bridgedDeletion } from "../support/event-bridge.ts";
import { useExecutions } from "../support/execution.ts";
import { GARBLED, OTHER, SAMPLE, SAMPLE_OUTPUT } from "../support/inputs.ts";
import { faults } from "../support/proxy.ts";

const { s3, proxy, machine, logged, steps, handler, plannerOf, plan, submitWhole, resultsOf, metadataOf, remove } =
  await useExecutions();

const SOLVED = { output: SAMPLE_OUTPUT };
const REJECTED = { report: expect.objectContaining({ line: 19 }) };
const requests = () => proxy.requests.map(({ operation, key }) => `${operation} ${key}`);

describe.each([
  ["a notification", deletionEvent],
  ["EventBridge", bridgedDeletion],
])("a deletion that comes through %s", (way, eventOf) => {
  function announceDeletion(name) {
    return handler(eventOf(s3.bucket, `input/${name}`), contextWith());
  }

  /** Forgets the requests and log records so far. */
  function forget() {
    proxy.reset();
    logged.length = 0;
  }

  it.each([
    ["an output over a wrong output", SAMPLE, OTHER.input, SOLVED],
    ["an output over a report", SAMPLE, GARBLED, SOLVED],
    ["a report over an output", GARBLED, SAMPLE, REJECTED],
    ["a report over another report", GARBLED, "", REJECTED],
  ])("brings back %s", async (title, first, mistake, result) => {
    const name = `${way}, ${title}`;
    await submitWhole(name, first);
    expect(await submitWhole(name, mistake)).not.toEqual(result);
    await s3.put(`input/${name}`, first);
    forget();
    await announceDeletion(name);
    expect(await resultsOf(name)).toEqual(result);
    expect(logged).toMatchObject([{ key: `input/${name}` }]);
  });

  it("brings back the stamp of an earlier upload of the same bytes", async () => {
    await s3.put("input/twice", SAMPLE, { "upload-id": "second" });
    await announceDeletion("twice");
    await s3.put("input/twice", SAMPLE, { "upload-id": "first" });
    await announceDeletion("twice");
    expect(await metadataOf("output/twice")).toMatchObject({ "upload-id": "first" });
  });

  it("removes the mistake's output from beside a current report", async () => {
    await submitWhole("both", GARBLED);
    await s3.put("output/both", OTHER.output, { "input-etag": "0".repeat(32) });
    await announceDeletion("both");
    expect(await resultsOf("both")).toEqual(REJECTED);
  });

  it.each([
    ["an output", SAMPLE, {}],
    ["a report", GARBLED, {}],
    ["a report beside a user's object", SAMPLE, { theirs: "output/NAME" }],
    ["an output beside a user's object", SAMPLE, { theirs: "errors/NAME.json" }],
  ])("solves nothing, in three HEAD requests, where the current result is %s", async (name, body, { theirs }) => {
    if (theirs) await s3.put(theirs.replace("NAME", name), "7");
    await submitWhole(name, body);
    forget();
    await announceDeletion(name);
    expect(requests()).toEqual(
      [`input/${name}`, `output/${name}`, `errors/${name}.json`].map((k) => `HeadObject ${k}`),
    );
    expect(logged).toEqual([]);
  });

  it("leaves a deleted input's result, in one HEAD request", async () => {
    await submitWhole("gone", SAMPLE);
    await remove("input/gone");
    forget();
    await announceDeletion("gone");
    expect([requests(), logged, await resultsOf("gone")]).toEqual([["HeadObject input/gone"], [], SOLVED]);
  });

  it("throws and logs where it cannot tell, so that Lambda tries again", async () => {
    proxy.inject("HeadObject", faults.status(403, "AccessDenied"));
    await expect(announceDeletion("denied")).rejects.toThrow("needs the permission s3:GetObject");
    expect(logged).toMatchObject([{ key: "input/denied", error: { name: "AccessDenied" } }]);
  });

  it("brings a large input's output back by fan-out, and starts no execution once that is there", async () => {
    const event = eventOf(s3.bucket, "input/large");
    await submitWhole("large", OTHER.input);
    await s3.put("input/large", SAMPLE);
    await plannerOf(40)(event, contextWith());
    expect([await machine.settled(), steps.at(-1), await resultsOf("large")]).toEqual([[true], "join", SOLVED]);

    await plannerOf(40)(event, contextWith());
    expect(await machine.settled()).toEqual([]);
  });
});

it("reads a deletion's key as it does an upload's", async () => {
  await s3.put("input/a b+é", SAMPLE);
  await handler(deletionEvent(s3.bucket, "input/a b+é"), contextWith());
  expect(await resultsOf("a b+é")).toEqual(SOLVED);
});

it("ignores a lifecycle rule's deletion that comes through EventBridge", async () => {
  await s3.put("input/expired", SAMPLE);
  await handler(bridgedDeletion(s3.bucket, "input/expired", "Lifecycle Expiration"), contextWith());
  expect(proxy.requests).toEqual([]);
});

describe.each([
  ["a single run", Infinity],
  ["a fan-out", 70],
])("an undo before any one request of the mistaken upload's own run, in %s,", (way, sliceBytes) => {
  const WRONG = `3${SAMPLE.slice(1)}2 1\n1 2 7\n`;

  /** Resolves to whether the run made that many requests, and so was undone. */
  async function undoBeforeRequest(number, name, { first, mistake }) {
    proxy.reset();
    await submitWhole(name, first);
    await s3.put(`input/${name}`, mistake);

    let count = 0;
    const undoIfDue = faults.after(async () => {
      if (++count !== number) return;
      await s3.put(`input/${name}`, first);
      await plannerOf(sliceBytes)(deletionEvent(s3.bucket, `input/${name}`), contextWith());
    });
    for (const operation of ["GetObject", "HeadObject", "PutObject", "DeleteObject"])
      proxy.inject(operation, undoIfDue, { times: Infinity });
    await plan(name, sliceBytes);
    expect(await machine.settled()).not.toContain(false);
    return count >= number;
  }

  it.each([
    { title: "an output, and not a wrong one", first: SAMPLE, mistake: WRONG, result: SOLVED },
    { title: "an output, and no report", first: SAMPLE, mistake: GARBLED, result: SOLVED },
    { title: "a report, and no output", first: GARBLED, mistake: WRONG, result: REJECTED },
  ])("leaves $title", async ({ title, result, ...uploads }) => {
    const nameFor = (number) => `${way}, ${title}, ${number}`;
    let number = 1;
    for (; await undoBeforeRequest(number, nameFor(number), uploads); number++)
      expect(await resultsOf(nameFor(number)), `before request ${number}`).toEqual(result);
    expect(number).toBeGreaterThan(7);
  });
});
