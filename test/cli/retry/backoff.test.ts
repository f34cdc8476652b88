import { beforeEach, describe, expect, it } from "vitest";
import { withInstantSleeps } from "../../support/clock.ts";
import { useDeployment } from "../../support/deployment.ts";
import { SAMPLE } from "../../support/inputs.ts";
import { lambdaService } from "../../support/services.ts";

const { s3, command, handle, remove } = await useDeployment();

beforeEach(async () => {
  await s3.put("input/a", SAMPLE);
  await remove("output/a");
});

async function retry(args, answers) {
  const { sleeps, cwd, env } = withInstantSleeps();
  const lambda = await lambdaService("solver", answers, (event) => handle(event));
  const options = { cwd, env: { ...env, ...lambda.env } };
  const { code } = await command(["retry", "--bucket", s3.bucket, "--function", "solver", ...args], options);
  return { code, sleeps: sleeps() };
}

describe.each([[[]], [["--wait"]]])("retry with %j", (args) => {
  it.each([
    [500, "ServiceException"],
    [429, "TooManyRequestsException"],
    [502, "ResourceNotReadyException"],
    [409, "ResourceConflictException"],
  ])("waits 100 ms after %i %s, and doubles that up to a second", async (status, name) => {
    // Without --wait, the SDK makes two attempts between two of these sleeps.
    const { code, sleeps } = await retry(args, Array(12).fill([status, name]));
    expect([code, sleeps.slice(0, 6)]).toEqual([0, [100, 200, 400, 800, 1_000, 1_000]]);
  });
});

it("gets past three 500s within --timeout 2", async () => {
  const { code } = await retry(["--wait", "--timeout", "2"], Array(3).fill([500, "ServiceException"]));
  expect(code).toBe(0);
});
