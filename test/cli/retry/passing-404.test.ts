import { expect, it } from "vitest";
import { useDeployment } from "../../support/deployment.ts";
import { SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";
import { lambdaService } from "../../support/services.ts";

const { s3, proxy, command, invoke, handle, resultsOf } = await useDeployment();

// For up to 15 minutes after versioning is first turned on, S3 may answer so for a new object.
it("an input that gives the function a passing 404 stays pending, and retry solves it", async () => {
  await s3.put("input/early", SAMPLE);
  proxy.inject("GetObject", faults.status(404, "NoSuchKey"), { key: /^input/ });
  await invoke("early");
  expect(await resultsOf("early")).toEqual({});
  const status = await command(["status", "--bucket", s3.bucket]);
  expect(status.stdout).toBe("pending  early\n1 input: 0 solved, 0 refused, 1 pending\n");

  const { env } = await lambdaService("solver", [], (event) => handle(event));
  const retried = await command(["retry", "--wait", "--bucket", s3.bucket, "--function", "solver"], { env });
  expect(retried).toMatchObject({ code: 0, stdout: "early: solved\n" });
  expect(await resultsOf("early")).toEqual({ output: SAMPLE_OUTPUT });
});
