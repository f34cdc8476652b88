import { beforeAll, describe, expect, it } from "vitest";
import { useDeployment } from "../../support/deployment.ts";
import { GARBLED, GARBLED_MESSAGE, SAMPLE } from "../../support/inputs.ts";

const { s3, command, trigger, deny } = await useDeployment();

const REFUSED_ADVICE = 'To see why an input was refused, run "hyperloop status --json" on the same deployment.\n';

beforeAll(async () => {
  for (const [key, body] of Object.entries({ "input/good/a": SAMPLE, "input/good/b": SAMPLE, "input/bad": GARBLED })) {
    await s3.put(key, body);
    await trigger(key);
  }
});

describe.each([
  { args: ["--wait"], totals: "" },
  { args: [], totals: "0 inputs queued\n" },
])("retry $args, with nothing to run,", ({ args, totals }) => {
  const retry = (...more) => command(["retry", "--bucket", s3.bucket, "--function", "solver", ...args, ...more]);
  const nothingIn = (prefix, counts) => `There is nothing to run. s3://${s3.bucket}/${prefix} has ${counts}\n`;

  it("says where it looked", async () => {
    const stderr = nothingIn("other/", "0 inputs: 0 solved, 0 refused, 0 pending") + totals;
    expect(await retry("--input-prefix", "other/")).toEqual({ code: 0, stdout: "", stderr });
  });

  it("counts the inputs there, and names the command that shows why one was refused", async () => {
    const stderr = nothingIn("input/", "3 inputs: 2 solved, 1 refused, 0 pending") + REFUSED_ADVICE + totals;
    expect(await retry()).toEqual({ code: 0, stdout: "", stderr });
    const { stdout } = await command(["status", "--json", "--bucket", s3.bucket]);
    expect(JSON.parse(stdout.split("\n")[0])).toMatchObject({ name: "bad", message: GARBLED_MESSAGE });
  });

  it("still fails for an unreadable input", async () => {
    deny(/^input\/bad/);
    const { code, stderr } = await retry();
    expect(code).toBe(1);
    expect(stderr).toContain(nothingIn("input/", "3 inputs: 2 solved, 0 refused, 0 pending, 1 unreadable"));
    expect(stderr).not.toContain(REFUSED_ADVICE);
  });
});
