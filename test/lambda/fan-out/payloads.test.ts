// A deploy can come during an execution, so the steps must read what the last release has sent and stored.
// The payloads are written out here, so that a change to their format fails.
import { beforeEach, expect, it } from "vitest";
import { contextWith } from "../../support/bucket.ts";
import { useExecutions } from "../../support/execution.ts";
import { SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";

const { s3, proxy, stepHandler, logged, resultsOf, metadataOf } = await useExecutions();

const ETAG = "ecde16ef88de11353a350cd8ad67e26f";
const STAMP_METADATA = { "input-etag": ETAG, "upload-id": "first" };

const task = {
  id: "execution",
  bucket: s3.bucket,
  keys: { input: "input/trip", output: "output/trip", report: "errors/trip.json" },
  stamp: { etag: ETAG, uploadId: "first" },
  startedAt: 1_790_000_000_000,
  origin: { stateMachineArn: "arn", sliceBytes: 30, workPrefix: "hyperloop-work/", service: "planner", pass: 1 },
};
const ranges = [
  { index: 0, start: 0, end: 30 },
  { index: 1, start: 30, end: 116 },
];
const FIRST_RESULT = { state: "solved", outputBytes: 8, lines: 8, cases: 1, fences: 0, announced: 2 };
const SECOND_RESULT = { state: "solved", outputBytes: 12, lines: 12, cases: 1, fences: 0 };

const runStep = (payload) => stepHandler(payload, contextWith());

// The last release has solved the first slice.
beforeEach(async () => {
  await s3.put("input/trip", SAMPLE, { "upload-id": "first" });
  await s3.put("hyperloop-work/execution/0", "3\n1 2 4\n", STAMP_METADATA);
});

it("a slice and the join finish an execution that the last release began", async () => {
  expect(await runStep({ step: "slice", task, range: ranges[1] })).toEqual(SECOND_RESULT);
  await runStep({ step: "join", task, ranges, results: [FIRST_RESULT, SECOND_RESULT] });
  expect(await resultsOf("trip")).toEqual({ output: SAMPLE_OUTPUT });
  expect(await metadataOf("output/trip")).toEqual(STAMP_METADATA);
  // Solving the file anew would give the same output, and this would then be missing.
  expect(proxy.requests).toContainEqual(
    expect.objectContaining({ operation: "GetObject", key: "hyperloop-work/execution/0" }),
  );
  expect(logged).toMatchObject([{ key: "input/trip", cases: 2, bytes: 116 }]);
});

it("the last step logs such an execution's failure, and deletes its work object", async () => {
  const error = { Error: "Sandbox.Timedout", Cause: "Task timed out" };
  await runStep({ step: "abandon", task, ranges, error });
  expect(logged).toMatchObject([{ key: "input/trip", error }]);
  expect(await s3.get("hyperloop-work/execution/0")).toBeUndefined();
});
