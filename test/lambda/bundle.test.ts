import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { LongRun } from "../../bench/long-run.ts";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES } from "../../lambda/bucket/layout.ts";
import { prefixEnvironment } from "../../lambda/bucket/settings.ts";
import { HEAP_ENVIRONMENT } from "../../lambda/v8/heap.ts";
import { LocalFunction } from "../../local/local-function.ts";
import { useBucket } from "../support/bucket.ts";
import { GARBLED, generated, largeOutputFile, SAMPLE, SAMPLE_OUTPUT, solve } from "../support/inputs.ts";
import { assetOf, newStack, solverFunctionOf } from "../support/synth.ts";

const { s3, resultsOf } = await useBucket();
const code = assetOf(newStack());

async function submit(lambda, key, body) {
  await s3.put(key, body);
  const invocation = await lambda.invoke(uploadEvent(s3.bucket, key));
  expect(invocation.error).toBeUndefined();
  return invocation;
}

describe("the synthesized asset, far from node_modules", () => {
  it("runs on the deployed Node major, and is at most 600 kB", () => {
    expect(process.versions.node).toMatch(/^24\./);
    expect(readdirSync(code).sort()).toEqual(["index.js", "package.json"]);
    expect(statSync(join(code, "index.js")).size).toBeLessThanOrEqual(600_000);
  });

  it("solves and rejects, with one log record and one set of metrics for each file", async () => {
    await using lambda = new LocalFunction({ code, endpoint: s3.plain });
    await submit(lambda, "input/good", SAMPLE);
    await submit(lambda, "input/bad", GARBLED);
    expect([await resultsOf("good"), (await resultsOf("bad")).report.line]).toEqual([{ output: SAMPLE_OUTPUT }, 19]);

    await vi.waitFor(() => expect(lambda.logs.split("\n")).toHaveLength(5), 5_000);
    const records = lambda.logs
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const logs = Object.fromEntries(records.filter(({ key }) => key).map((record) => [record.key, record]));
    expect(logs).toMatchObject({
      "input/good": { level: "INFO", message: "solved", cases: 2, bytes: SAMPLE.length },
      "input/bad": { level: "WARN", message: "rejected", code: "WRONG_NUMBER_COUNT" },
    });
    expect(records.filter(({ _aws }) => _aws?.CloudWatchMetrics[0].Namespace === "Hyperloop")).toMatchObject([
      { FilesSolved: 1, FilesRejected: 0, Cases: 2, Bytes: SAMPLE.length, Duration: expect.any(Number) },
      { FilesSolved: 0, FilesRejected: 1 },
    ]);
  });

  it("takes its prefixes and its memory from the stack's settings", async () => {
    const { Environment } = solverFunctionOf(
      newStack({ inputPrefix: "jobs/in/", outputPrefix: "jobs/out/", errorsPrefix: "bad/" }),
    );
    const environment = { ...Environment.Variables, AWS_LAMBDA_FUNCTION_MEMORY_SIZE: "256" };
    await using lambda = new LocalFunction({ code, endpoint: s3.plain, environment });
    await submit(lambda, "jobs/in/wide", "1\n1000000 1\n1 1000000 3\n");
    await submit(lambda, "jobs/in/wider", "1\n1000001 1\n1 1000001 3\n");
    expect(`${await s3.get("jobs/out/wide")}`).toBe("2\n1 1000000\n");
    expect(`${await s3.get("bad/wider.json")}`).toContain("now 256 MB");
  });

  it("stays within 96 MiB over TLS on a full-size file", async () => {
    const input = generated("ladder", { cases: 2 });
    await using lambda = new LocalFunction({ code, endpoint: s3.secure });
    for (let call = 0; call < 3; call++)
      expect((await submit(lambda, "input/full", input)).peakMiB).toBeLessThanOrEqual(96);
    expect((await resultsOf("full")).output === (await solve(input))).toBe(true);
  });

  it("stays within 100 MiB through its largest case, a large output, gzip and many small files", async () => {
    const longRun = new LongRun(s3);
    const { input, output } = largeOutputFile();
    await longRun.upload(input, input.slice(0, 2_000_000));
    const environment = solverFunctionOf(newStack()).Environment.Variables;
    await using lambda = new LocalFunction({ code, endpoint: s3.secure, environment });
    await longRun.solveLarge(lambda);
    expect(await longRun.solveSmall(lambda, 150)).toBeLessThanOrEqual(100);
    expect((await resultsOf("long-run/0")).output).toMatch(/^\d+\n1 .* 200000\n$/);
    expect((await resultsOf("long-run/1")).output === output).toBe(true);
  });

  it("is given the same environment locally as by the stack", () => {
    expect(solverFunctionOf(newStack()).Environment.Variables).toEqual({
      ...prefixEnvironment(DEFAULT_PREFIXES),
      ...HEAP_ENVIRONMENT,
    });
  });

  it("fits in 128 MB on a large output even without Lambda's flags", async () => {
    const { input, output } = largeOutputFile();
    await using lambda = new LocalFunction({ code, endpoint: s3.secure, flags: [] });
    const { peakMiB } = await submit(lambda, "input/long", `120\n${input.slice(3).repeat(6)}`);
    expect(peakMiB).toBeLessThan(120);
    expect((await resultsOf("long")).output === output.repeat(6)).toBe(true);
  });
});
