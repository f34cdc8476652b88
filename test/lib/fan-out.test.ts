import { readFileSync } from "node:fs";
import { join } from "node:path";
import validate from "asl-validator";
import { Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { describe, expect, it } from "vitest";
import { range } from "../../generator/random.ts";
import { MAX_FILE_BYTES } from "../../lambda/core/model/limits.ts";
import { cutIntoRanges, MAX_SLICES } from "../../lambda/fan-out/plan.ts";
import { Hyperloop } from "../../lib/index.ts";
import { synthesize } from "../../local/synthesize.ts";
import { assetOf, newApp, newStack, permissionsOf, solverFunctionOf } from "../support/synth.ts";

const stack = newStack({ fanOut: "true" });
const template = Template.fromStack(stack);
const { definition, environment } = synthesize({});
const { Slices } = definition.States;

describe("fan-out", () => {
  it.each([{}, { fanOut: "false", sliceBytes: 5 }])("leaves no trace with the context %j", (context) => {
    const plain = newStack(context);
    expect(JSON.stringify(Template.fromStack(plain))).not.toMatch(/states|StepFunctions|FanOut|SLICE|hyperloop-work/);
    expect(readFileSync(join(assetOf(plain), "index.js"), "utf8")).not.toMatch(
      /StartExecution|SLICE_BYTES|CopySourceRange:/,
    );
  });

  it("replaces no resource when it is turned on", () => {
    const idsOf = ({ Resources }) => Object.keys(Resources);
    expect(idsOf(template.toJSON())).toEqual(expect.arrayContaining(idsOf(Template.fromStack(newStack()).toJSON())));
  });

  it("has a valid definition", () => {
    expect(validate(definition).errorsText()).toBe("");
    expect(validate({ ...definition, StartAt: "Nowhere" }).isValid).toBe(false);
  });

  it("waits for a throttled step, on average, at least as long as Lambda keeps an event", () => {
    const [{ Properties }] = Object.values(template.findResources("AWS::Lambda::EventInvokeConfig"));
    for (const { Retry } of [Slices.ItemProcessor.States.Slice, definition.States.Join]) {
      const { ErrorEquals, IntervalSeconds, BackoffRate, MaxDelaySeconds, MaxAttempts, JitterStrategy } = Retry[0];
      expect([ErrorEquals, JitterStrategy]).toEqual([["Lambda.TooManyRequestsException"], "FULL"]);
      // With full jitter a wait is on average half of its bound.
      const waits = range(0, MaxAttempts - 1).map(
        (n) => Math.min(MaxDelaySeconds, IntervalSeconds * BackoffRate ** n) / 2,
      );
      expect(waits.reduce((sum, wait) => sum + wait)).toBeGreaterThanOrEqual(Properties.MaximumEventAgeInSeconds);
    }
  });

  it("runs its steps in a function like the first, and can be told the slices' size and number", () => {
    const { MemorySize, Timeout, Code, LoggingConfig } = solverFunctionOf(stack);
    expect(solverFunctionOf(stack, "index.step")).toMatchObject({ MemorySize, Timeout, Code, LoggingConfig });
    expect([MemorySize, environment.SLICE_BYTES, Slices.MaxConcurrency]).toEqual([128, `${64 * 2 ** 20}`, 40]);
    const custom = synthesize({ sliceBytes: "1000", maxConcurrentSlices: "3", workPrefix: "tmp/" });
    expect(custom.environment).toMatchObject({ SLICE_BYTES: "1000", WORK_PREFIX: "tmp/" });
    expect(custom.definition.States.Slices.MaxConcurrency).toBe(3);
  });

  it("lets work objects expire in its own bucket, and leaves someone else's as it is", () => {
    const [{ Properties }] = Object.values(template.findResources("AWS::S3::Bucket"));
    expect(Properties.LifecycleConfiguration.Rules).toContainEqual({
      Prefix: "hyperloop-work/",
      ExpirationInDays: 2,
      NoncurrentVersionExpiration: { NoncurrentDays: 1 },
      Status: "Enabled",
    });
    const theirs = new Stack(newApp());
    new Hyperloop(theirs, "Hyperloop", { bucket: new Bucket(theirs, "Data"), fanOut: true });
    const theirBucket = JSON.stringify(Template.fromStack(theirs).findResources("AWS::S3::Bucket"));
    expect(theirBucket).not.toMatch(/Lifecycle|Versioning/);
  });

  it("adds only the right to start it to the first function, and gives the steps no more than they need", () => {
    const start = "states:StartExecution FanOutStateMachine";
    expect(permissionsOf(stack)).toEqual([...permissionsOf(newStack()), start]);
    expect(permissionsOf(stack, "index.step").filter((line) => !line.includes(" Bucket/"))).toEqual([
      "logs:CreateLogStream Logs",
      "logs:PutLogEvents Logs",
      "s3:ListBucket Bucket",
      start,
    ]);
    expect(permissionsOf(stack, "state machine")).toEqual([
      "lambda:InvokeFunction FanOutFunction",
      "lambda:InvokeFunction FanOutFunction:*",
      "sqs:SendMessage Failures",
    ]);
  });

  it.each([
    [{ fanOut: "yes" }, "one of true, false"],
    [{ sliceBytes: 0 }, "sliceBytes must be"],
    [{ maxConcurrentSlices: 41 }, "from 1 to 40"],
    [{ workPrefix: "input/work/" }, "overlap"],
    [{ outputPrefix: "hyperloop-work/out/" }, "overlap"],
  ])("refuses %j", (context, message) => {
    expect(() => newStack({ fanOut: true, ...context })).toThrow(message);
  });
});

describe.each([1, 64 * 2 ** 20])("a file at the limit, with slices of %i bytes,", (sliceBytes) => {
  const ranges = cutIntoRanges(0, MAX_FILE_BYTES, sliceBytes);

  it("is covered by slices of the default size", () => {
    expect(MAX_FILE_BYTES).toBeGreaterThanOrEqual(16 * 2 ** 30);
    expect(ranges).toHaveLength(MAX_SLICES);
    expect(ranges.map(({ start, end }) => [start, end])).toEqual(
      ranges.map((_, index) => [index * 2 ** 26, (index + 1) * 2 ** 26]),
    );
  });

  it("fits a state's 256 KiB, with the longest keys, results and error", () => {
    const key = "\x01".repeat(1_024);
    const task = { keys: { input: key, output: key, report: key }, other: "x".repeat(2_000) };
    const result = {
      state: "late",
      refusal: { code: "OUT_OF_TIME", message: "x".repeat(300) },
      cases: 2 ** 31,
      bytes: 2 ** 34,
    };
    const state = { task, ranges, results: ranges.map(() => result), error: { Cause: "x".repeat(32_768) } };
    expect(JSON.stringify(state).length).toBeLessThan(256 * 1_024);
  });

  it("fits an execution's 25,000 events, with every task retried to its limit", () => {
    // A task is entered and exited, and each attempt is scheduled, started and ended. So is an iteration, once.
    const eventsOf = ({ Retry = [] }) => 2 + 3 * Retry.reduce((attempts, { MaxAttempts }) => attempts + MaxAttempts, 1);
    const total = (states) => Object.values(states).reduce((sum, state) => sum + eventsOf(state), 0);
    expect(total(definition.States) + ranges.length * (2 + total(Slices.ItemProcessor.States))).toBeLessThan(25_000);
  });
});
