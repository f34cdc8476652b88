import { beforeAll, describe, expect, it } from "vitest";
import { range } from "../../../generator/random.ts";
import { folderWith } from "../../support/command.ts";
import { RESUME_ADVICE, useDeployment } from "../../support/deployment.ts";
import { GARBLED, SAMPLE } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";
import { lambdaService } from "../../support/services.ts";

const { s3, proxy, trigger, onUpload, command, submit, deny, archive } = await useDeployment();

const linesOf = (text) => text.trim().replaceAll(`s3://${s3.bucket}/`, "").split("\n");
const denial = (key) => `HeadObject on ${key} got status 403, and needs the permission s3:GetObject`;
const oneMessage = (words) => expect.stringMatching(RegExp(`^(stopped .* 0 failed .*\n)?hyperloop .*${words}.*\n$`));
const batchOf = (count) => folderWith(Object.fromEntries(range(1, count).map((name) => [`in/${name}`, SAMPLE])));

describe("in a listing of the inputs", () => {
  const list = (name, args = [], env = {}) => command([name, "--bucket", s3.bucket, ...args], { env });
  const makeTrouble = () => {
    deny(/^input\/a-foreign|^errors\/denied/);
    archive(/^errors\/archived/);
    proxy.inject("HeadObject", faults.status(400, "InvalidRequest"), { key: /^output\/own-key/, times: Infinity });
  };
  beforeAll(async () => {
    const solved = { "a-foreign": SAMPLE, archived: GARBLED, denied: GARBLED, good: SAMPLE, "own-key": SAMPLE };
    for (const [name, body] of Object.entries(solved)) {
      await s3.put(`input/${name}`, body);
      await trigger(`input/${name}`);
    }
    await s3.put("input/waiting", SAMPLE);
  });

  it("status gives each object's trouble beside its input", async () => {
    makeTrouble();
    const { code, stdout } = await list("status");
    expect([code, ...linesOf(stdout)]).toEqual([
      0,
      `unreadable  a-foreign  ${denial("input/a-foreign")}`,
      "refused  archived  its report cannot be read: errors/archived.json is archived: restore it",
      `unreadable  denied  ${denial("errors/denied.json")}`,
      "unreadable  own-key  HeadObject on output/own-key got status 400",
      "pending  waiting",
      "6 inputs: 1 solved, 1 refused, 1 pending, 3 unreadable",
    ]);
  });

  it("retry names those inputs, and queues the rest", async () => {
    makeTrouble();
    const { env } = await lambdaService("solver");
    const { code, stdout, stderr } = await list("retry", ["--function", "solver", "--refused"], env);
    expect([code, linesOf(stdout).sort()]).toEqual([1, ["archived", "waiting"]]);
    expect(linesOf(stderr)).toContain(`denied: ${denial("errors/denied.json")}`);
    expect(linesOf(stderr).at(-1)).toBe("2 inputs queued, 3 unreadable");
  });

  it("a permission that no input grants is told once", async () => {
    deny(/./);
    expect(await list("status")).toEqual({ code: 3, stdout: "", stderr: oneMessage("allow s3:GetObject") });
  });

  it("credentials that lapse midway are not taken for an object's trouble", async () => {
    const expired = faults.status(400, "ExpiredToken");
    const lapse = () => proxy.inject("HeadObject", expired, { key: /^/, times: Infinity });
    proxy.inject("HeadObject", faults.after(lapse), { key: /^input\/good/ });
    expect(await list("status")).toEqual({ code: 3, stdout: "", stderr: oneMessage("probably expired") });
  });
});

describe("submit", () => {
  it("solves mended files whose earlier reports are archived or denied", async () => {
    const names = range(1, 25);
    for (const name of names) await s3.put(`errors/${name}.json`, "{}", { "input-etag": "earlier" });
    archive(/^errors\/1\./);
    deny(/^errors\/(?!1\.)/);
    // The function is slower than the first poll for each.
    const waiting = new Set(names.map((name) => `errors/${name}.json`));
    proxy.onAnswered = ({ key }) => {
      if (waiting.delete(key) && waiting.size === 0) for (const name of names) trigger(`input/${name}`);
    };
    expect(await submit(batchOf(25), ["in"])).toMatchObject({ code: 0, stderr: "25 files: 25 solved, 0 failed\n" });
  });

  it("fails each file whose own object gives trouble, and does not wait for it", async () => {
    const folder = folderWith({ barred: SAMPLE, cold: GARBLED, fine: SAMPLE, hidden: SAMPLE });
    proxy.inject("PutObject", faults.status(403, "AccessDenied"), { key: /barred/ });
    archive(/^errors\/cold/);
    deny(/^output\/hidden/);
    const { code, stdout, stderr } = await submit(folder, ["barred", "cold", "fine", "hidden", "--out", "out"]);
    expect([code, stdout, ...linesOf(stderr).sort()]).toEqual([
      1,
      "out/fine\n",
      "4 files: 1 solved, 3 failed",
      RESUME_ADVICE,
      expect.stringMatching(/^barred: PutObject on input\/barred .* s3:PutObject/),
      "cold: it was refused, and its report cannot be read: errors/cold.json is archived: restore it",
      `hidden: ${denial("output/hidden")}`,
    ]);
  });

  it("stops early where no upload is allowed", async () => {
    onUpload(() => {});
    proxy.inject("PutObject", faults.status(403, "AccessDenied"), { times: Infinity });
    expect(await submit(batchOf(100), ["in"])).toEqual({
      code: 3,
      stdout: "",
      stderr: oneMessage("allow s3:PutObject"),
    });
    expect(proxy.operations().filter((operation) => operation === "PutObject").length).toBeLessThan(40);
  });

  it.each([
    ["every upload", 3, "PutObject", /^input/, "kms:GenerateDataKey"],
    ["one upload", 1, "PutObject", /^input\/2/, "kms:GenerateDataKey"],
    ["every output", 3, "GetObject", /^output/, "kms:Decrypt"],
  ])("names no S3 permission where KMS denies %s", async (_, exitCode, operation, key, action) => {
    proxy.inject(operation, faults.denialOf(action), { key, times: Infinity });
    const { code, stderr } = await submit(batchOf(3), ["in"]);
    expect([code, stderr]).toEqual([exitCode, expect.stringContaining(action)]);
    expect(stderr).not.toMatch(/s3:[A-Z]/);
  });

  it("says once that no output can be read, as without the use of the bucket's key", async () => {
    deny(/^output/, ["GetObject"]);
    expect(await submit(batchOf(3), ["in"])).toEqual({ code: 3, stdout: "", stderr: oneMessage("was refused") });
  });
});
