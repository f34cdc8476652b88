import { describe, expect, it } from "vitest";
import { useBucket } from "../support/bucket.ts";
import { GARBLED, largeOutputFile, SAMPLE } from "../support/inputs.ts";
import { faults } from "../support/proxy.ts";
import { newStack, permissionsNeeded, permissionsOf } from "../support/synth.ts";

const { proxy, invoke, submit } = await useBucket();
const permissions = permissionsOf(newStack());

describe("the function's policy", () => {
  it("allows every request that the handler makes, and no object request that it does not", async () => {
    const { input } = largeOutputFile();
    proxy.inject("GetObject", faults.closeAfter(10));
    for (const body of [SAMPLE, GARBLED, input, `${input}more`]) await submit("file", body);
    await invoke("file", { remaining: () => 1 });

    expect(permissionsNeeded(proxy.requests)).toEqual(permissions.filter((line) => line.includes(" Bucket/")));
  });

  it("allows only reading under input/", () => {
    expect(permissions.filter((line) => /input|Bucket\/?\*| \*/.test(line))).toEqual(["s3:GetObject Bucket/input/*"]);
  });

  it("otherwise allows only its logs, its queue, and telling a missing key from a forbidden one", () => {
    expect(permissions.filter((line) => !line.includes(" Bucket/"))).toEqual([
      "logs:CreateLogStream Logs",
      "logs:PutLogEvents Logs",
      "s3:ListBucket Bucket",
      "sqs:GetQueueAttributes Failures",
      "sqs:GetQueueUrl Failures",
      "sqs:SendMessage Failures",
    ]);
  });
});
