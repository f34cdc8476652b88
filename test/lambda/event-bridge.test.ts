import { afterAll, describe, expect, it, vi } from "vitest";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { runFannedOut } from "../../local/fan-out.ts";
import { LocalFunction } from "../../local/local-function.ts";
import { folderWith } from "../support/command.ts";
import { useDeployment } from "../support/deployment.ts";
import { bridgedDeletion, bridgedEvent, ruleOf } from "../support/event-bridge.ts";
import { GARBLED, SAMPLE, SAMPLE_OUTPUT } from "../support/inputs.ts";
import { faults } from "../support/proxy.ts";
import { lambdaService } from "../support/services.ts";
import { assetOf, newStack } from "../support/synth.ts";

const { s3, proxy, resultsOf, remove, onUpload, submit, command } = await useDeployment();
const stack = newStack({ trigger: "eventBridge" });
const isMatched = ruleOf(stack, s3.bucket);
const lambda = new LocalFunction({ code: assetOf(stack), endpoint: { url: proxy.url } });
afterAll(() => lambda[Symbol.asyncDispose]());

const SOLVED = { output: SAMPLE_OUTPUT };
const created = (key) => bridgedEvent(s3.bucket, key);
const deleted = (key) => bridgedDeletion(s3.bucket, key);

/** Plays EventBridge's part for an event that must match, and resolves to what the function threw. */
async function deliver(event) {
  onUpload(() => {});
  expect(isMatched(event)).toBe(true);
  return (await lambda.invoke(event)).error;
}

const recordsOf = (key) =>
  lambda.logs
    .split("\n")
    .filter((line) => line.includes(`"key":${JSON.stringify(key)}`))
    .map((line) => JSON.parse(line));

it.each([false, true])(
  "the rule matches only its bucket's uploads and deletions of inputs, with fanOut %s",
  (fanOut) => {
    const matched = [
      ...["input/a", "input/deep/b", "inputs/a", "x/input/a", "Input/a"].map(created),
      ...["output/a", "output/input/a", "errors/a.json", "hyperloop-work/id/0"].map(created),
      ...["input/a", "output/a", "errors/a.json", "hyperloop-work/id/0"].map(deleted),
      bridgedEvent(s3.bucket, "input/a", "Object Tags Added"),
      bridgedEvent(`${s3.bucket}-2`, "input/a"),
      { ...created("input/a"), source: "my.app" },
    ].filter(ruleOf(newStack({ trigger: "eventBridge", fanOut }), s3.bucket));
    expect(matched).toEqual([created("input/a"), created("input/deep/b"), deleted("input/a")]);
  },
);

describe.each([
  ["as it is", (key) => key],
  ["form-encoded", (key) => `${new URLSearchParams({ key })}`.slice(4).replaceAll("%2F", "/")],
  ["percent-encoded", (key) => key.split("/").map(encodeURIComponent).join("/")],
])("an event with its key %s", (_, spell) => {
  it.each([
    "a b",
    "a+b",
    "c++ and c",
    "100%",
    "50%zz",
    "%41",
    "caf%e9",
    "12:30 & 1=1",
    "é".repeat(400),
    "+".repeat(900),
  ])("has name %# solved, with one log record", async (name) => {
    const key = `input/${name}`;
    const earlier = recordsOf(key).length;
    await s3.put(key, SAMPLE);
    expect(await deliver(created(spell(key)))).toBeUndefined();
    expect(await resultsOf(name)).toEqual(SOLVED);
    await vi.waitFor(() => expect(recordsOf(key).slice(earlier)).toMatchObject([{ message: "solved" }]), 5_000);
    // S3 would refuse to look for a longer key.
    expect(proxy.requests.filter(({ key }) => Buffer.byteLength(key) > 1_024)).toEqual([]);
    for (const prefix of ["input", "output"]) await remove(`${prefix}/${name}`);
  });
});

describe("the function", () => {
  it("solves both spellings where both exist", async () => {
    await Promise.all([s3.put("input/x+y", SAMPLE), s3.put("input/x y", GARBLED)]);
    await deliver(created("input/x+y"));
    expect([await resultsOf("x+y"), (await resultsOf("x y")).report.line]).toEqual([SOLVED, 19]);
  });

  it("makes the requests for a plain name that a notification would", async () => {
    await s3.put("input/plain.txt", SAMPLE);
    await deliver(created("input/plain.txt"));
    const bridged = proxy.operations();
    proxy.reset();
    await lambda.invoke(uploadEvent(s3.bucket, "input/plain.txt"));
    expect([bridged.length > 0, bridged]).toEqual([true, proxy.operations()]);
  });

  it("throws and logs where Lambda should try again", async () => {
    await s3.put("input/denied", SAMPLE);
    proxy.inject("GetObject", faults.status(403, "AccessDenied"));
    expect(await deliver(created("input/denied"))).toContain("AccessDenied");
    expect(await deliver(created("input/denied"))).toBeUndefined();
    const records = [{ message: "failed" }, { message: "solved" }];
    await vi.waitFor(
      () =>
        expect(recordsOf("input/denied").toSorted((a, b) => a.message.localeCompare(b.message))).toMatchObject(records),
      5_000,
    );
  });

  it("passes over S3's other events, and keys outside the prefix", async () => {
    const kinds = ["Object Tags Added", "Object Restore Completed", "AWS API Call via CloudTrail"];
    for (const event of [...kinds.map((kind) => bridgedEvent(s3.bucket, "input/a", kind)), created("output/a")])
      expect((await lambda.invoke(event)).error).toBeUndefined();
    expect(proxy.requests).toEqual([]);
  });

  it("fans out", async () => {
    await s3.put("input/in slices", SAMPLE);
    const { calls, error } = await runFannedOut(created("input/in+slices"), { endpoint: s3.plain, sliceBytes: 60 });
    expect([error, calls.at(-1).step, await resultsOf("in slices")]).toEqual([undefined, "join", SOLVED]);
  });
});

it("submit, status and retry work unchanged", async () => {
  const matched = [];
  onUpload((key) => isMatched(created(key)) && matched.push(key) && lambda.invoke(created(key)));
  expect((await submit(folderWith({ "my file+1": SAMPLE }), ["my file+1"])).stdout).toBe(SAMPLE_OUTPUT);

  await s3.put("input/early +", SAMPLE);
  const status = async () => (await command(["status", "--bucket", s3.bucket])).stdout;
  expect(await status()).toContain("pending  early +\n");
  const { events, env } = await lambdaService("solver");
  await command(["retry", "--bucket", s3.bucket, "--function", "solver"], { env });
  for (const { event } of events) await lambda.invoke(event);
  expect([await resultsOf("early +"), matched]).toEqual([SOLVED, ["input/my file+1"]]);
});
