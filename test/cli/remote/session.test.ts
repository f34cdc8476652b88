import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { largeOutputFile, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";
import { flakyLink } from "../../support/services.ts";

const { proxy, onUpload, submit } = await useDeployment();

describe("submit rides out", () => {
  it("an outage in an upload, in the wait and in a download", async () => {
    const { input, output } = largeOutputFile();
    const folder = folderWith({ large: input });
    const link = await flakyLink(proxy.url);
    const outage = faults.after(() => link.goDown(1_000));
    proxy.inject("UploadPart", outage);
    proxy.inject("CompleteMultipartUpload", faults.lostAnswer);
    proxy.inject("HeadObject", outage, { key: /^output/ });
    proxy.inject("GetObject", faults.closeAfter(1_000_000), { key: /^output/ });
    proxy.inject("GetObject", faults.closeAfter(0), { key: /^output/, times: 5 });
    proxy.inject("GetObject", outage, { key: /^output/ });
    const result = await submit(folder, ["large", "--out", "out"], { env: { AWS_ENDPOINT_URL: link.url } });
    expect(result).toMatchObject({ code: 0, stderr: "1 file: 1 solved, 0 failed\n" });
    expect(readFileSync(join(folder, "out", "large"), "utf8") === output).toBe(true);
  });

  it("a relay that is silent for longer than the function would wait", async () => {
    proxy.inject(
      "PutObject",
      faults.after(() => sleep(11_500)),
    );
    expect((await submit(undefined, ["-"], { input: SAMPLE })).stdout).toBe(SAMPLE_OUTPUT);
    expect(proxy.operations().filter((operation) => operation === "PutObject")).toHaveLength(1);
  });
});

describe("submit stops, says why once, and exits with 3", () => {
  const files = { "in/a": SAMPLE, "in/b": SAMPLE, "in/c": SAMPLE };
  const expectStopped = (result, message) => {
    expect(result).toMatchObject({ code: 3, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr).toMatch(
      /^stopped with \d of 3 files uploaded: 0 solved, 0 failed .*--resume.*\nhyperloop submit: .*\n$/,
    );
  };

  it.each([
    ["PutObject", 403, "AccessDenied", "allow s3:PutObject"],
    ["PutObject", 400, "ExpiredToken", "credentials have expired"],
    ["PutObject", 403, "InvalidAccessKeyId", "credentials are not valid"],
    ["HeadObject", 403, "AccessDenied", "allow s3:GetObject"],
    ["HeadObject", 400, "ExpiredToken", "credentials have probably expired"],
  ])("where %s gets %i %s", async (operation, status, code, message) => {
    proxy.inject(operation, faults.status(status, code), { times: Infinity });
    expectStopped(await submit(folderWith(files), ["in"]), message);
  });

  it("where an outage outlasts --timeout", async () => {
    const link = await flakyLink(proxy.url);
    onUpload(() => link.goDown(600_000));
    const env = { AWS_ENDPOINT_URL: link.url };
    expectStopped(await submit(folderWith(files), ["in", "--timeout", "1"], { env }), "cannot reach bucket");
  });
});
