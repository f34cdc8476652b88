import { beforeAll, describe, expect, it } from "vitest";
import { range } from "../../generator/random.ts";
import { useDeployment } from "../support/deployment.ts";
import { GARBLED, GARBLED_MESSAGE, SAMPLE } from "../support/inputs.ts";
import { faults } from "../support/proxy.ts";
import { cloudFormation, lambdaService } from "../support/services.ts";

const { s3, proxy, handle, trigger, command } = await useDeployment();

const ODD = "never + 100% é/\nrun";
const status = (...args) => command(["status", "--bucket", s3.bucket, ...args]);
const namesIn = ({ stdout }) => stdout.trim().split("\n").sort();

beforeAll(async () => {
  for (const [name, body] of Object.entries({ good: SAMPLE, bad: GARBLED, changed: GARBLED, again: SAMPLE })) {
    await s3.put(`input/${name}`, body);
    await trigger(`input/${name}`);
  }
  await s3.put("input/changed", SAMPLE);
  await s3.put("input/again", SAMPLE, { "upload-id": "second" });
  await s3.put(`input/${ODD}`, SAMPLE);
  await s3.put(`output/${ODD}`, "a user's own");
  await s3.put("input/folder/", "");
});

describe("status", () => {
  it("sums up the inputs by their latest uploads, and names those not solved", async () => {
    const lines = [
      "pending  again",
      "refused  bad  [WRONG_NUMBER_COUNT]",
      "pending  changed",
      `pending  ${JSON.stringify(ODD)}`,
    ];
    expect(await status()).toEqual({
      code: 0,
      stdout: `${lines.join("\n")}\n5 inputs: 1 solved, 1 refused, 3 pending\n`,
      stderr: 'If an input stays pending, run "hyperloop retry --wait" on the same deployment to see why.\n',
    });
  });

  it("prints a JSON line for each input", async () => {
    expect(namesIn(await status("--json")).map((line) => JSON.parse(line))).toEqual([
      { name: "again", state: "pending" },
      { name: "bad", state: "refused", code: "WRONG_NUMBER_COUNT", message: GARBLED_MESSAGE },
      { name: "changed", state: "pending" },
      { name: "good", state: "solved" },
      { name: ODD, state: "pending" },
    ]);
  });

  it("goes through every page of a listing, whose keys S3 encodes", async () => {
    const page =
      (keys, more) =>
      ({ response }) => {
        const contents = keys.map((key) => `<Contents><Key>input/${key}</Key><Size>1</Size></Contents>`).join("");
        const next = more
          ? `<IsTruncated>true</IsTruncated><NextContinuationToken>${more}</NextContinuationToken>`
          : "";
        response.end(`<ListBucketResult><EncodingType>url</EncodingType>${next}${contents}</ListBucketResult>`);
      };
    for (const index of range(1, 3)) proxy.inject("GetObject", page(["good", "gone"], index), { key: /^$/ });
    proxy.inject("GetObject", page(["never+%2B+100%25+%C3%A9/%0Arun"]), { key: /^$/ });
    expect((await status()).stdout).toContain("4 inputs: 3 solved, 0 refused, 1 pending");
  });

  it("says where it looked if it finds no input", async () => {
    const summary = "0 inputs: 0 solved, 0 refused, 0 pending\n";
    const place = `There is no input under s3://${s3.bucket}/other/\n`;
    expect(await status("--input-prefix", "other/")).toEqual({ code: 0, stdout: summary, stderr: place });
    expect(await status("--input-prefix", "other/", "--json")).toEqual({
      code: 0,
      stdout: "",
      stderr: summary + place,
    });
  });

  it("names a missing permission", async () => {
    proxy.inject("GetObject", faults.status(403, "AccessDenied"), { key: /^$/ });
    expect(await status()).toEqual({ code: 3, stdout: "", stderr: expect.stringContaining("allow s3:ListBucket") });
  });
});

describe("retry", () => {
  const retry = (args, { env }) => command(["retry", "--bucket", s3.bucket, ...args], { env });

  it.each([
    [["--function", "other"], [], 3, 'there is no function "other"'],
    [["--function", "solver"], range(1, 3).map(() => [403, "AccessDeniedException"]), 3, "allow lambda:InvokeFunction"],
    [[], [], 2, "--bucket needs --function"],
  ])("with %j and the answers %j says what is wrong, once", async (args, answers, code, message) => {
    const result = await retry(args, await lambdaService("solver", answers));
    expect(result).toEqual({ code, stdout: "", stderr: expect.stringMatching(new RegExp(`^[^\n]*${message}.*\n$`)) });
  });

  it("takes the refused inputs too if told, and waits out throttling", async () => {
    const lambda = await lambdaService(
      "solver",
      range(1, 9).map(() => [429, "TooManyRequestsException"]),
    );
    const result = await retry(["--refused", "--function", "solver"], lambda);
    expect(namesIn(result)).toEqual([JSON.stringify(ODD), "again", "bad", "changed"]);
    expect(lambda.events).toHaveLength(4);
  });

  it.each([
    [502, "ResourceNotReadyException"],
    [502, "EC2UnexpectedException"],
    [409, "ResourceConflictException"],
    [409, "CodeArtifactUserPendingException"],
    [500, "ServiceException"],
  ])("waits out %i %s, and names it once, and again if it outlasts --timeout", async (status, name) => {
    const answering = (times) => lambdaService("solver", Array(times).fill([status, name]));
    const [passing, lasting] = await Promise.all([
      retry(["--function", "solver"], await answering(7)),
      retry(["--function", "solver", "--timeout", "2"], await answering(99)),
    ]);
    const cause = `Lambda is unable to run function "solver" (${name}: No.)`;
    const notice = `${cause}, so this run keeps trying`;
    expect(passing).toMatchObject({ code: 0, stderr: `${notice}\n3 inputs queued\n` });
    expect(lasting).toMatchObject({ code: 3, stdout: "" });
    expect(lasting.stderr.split("\n")).toEqual([notice, expect.stringContaining(`${cause}, and has been for 2 s`), ""]);
  });

  it("has the stack's function solve the pending inputs, and changes none", async () => {
    const lambda = await lambdaService("solver");
    const stack = await cloudFormation({ HyperloopStack: { BucketName: s3.bucket, FunctionName: "solver" } });
    const result = await command(["retry"], { env: { ...lambda.env, ...stack.env } });
    expect(result).toMatchObject({ code: 0, stderr: "3 inputs queued\n" });
    expect(lambda.events.map(({ type }) => type)).toEqual(["Event", "Event", "Event"]);
    expect(new Set(proxy.operations())).toEqual(new Set(["HeadObject", "GetObject"]));

    for (const { event } of lambda.events) await handle(event);
    const stdout = `refused  bad  [WRONG_NUMBER_COUNT]\nrefused  ${JSON.stringify(ODD)}  [OUTPUT_EXISTS]\n5 inputs: 3 solved, 2 refused, 0 pending\n`;
    expect(await status()).toEqual({ code: 0, stdout, stderr: "" });
  });
});
