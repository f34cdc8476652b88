import {
  CreateBucketCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  ListMultipartUploadsCommand,
  ListObjectVersionsCommand,
  PutBucketVersioningCommand,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { AssumeRoleCommand, STSClient } from "@aws-sdk/client-sts";
import { beforeAll, describe, expect, it } from "vitest";
import { createClient } from "../../lambda/bucket/client.ts";
import { ignoreNotFound } from "../../lambda/bucket/errors.ts";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { LocalFunction } from "../../local/local-function.ts";
import { localClientConfig } from "../../local/s3-server.ts";
import { deletionEvent } from "../support/bucket.ts";
import { folderWith, hyperloop } from "../support/command.ts";
import { GARBLED, largeOutputFile, OTHER, SAMPLE, SAMPLE_OUTPUT } from "../support/inputs.ts";
import { lambdaService, runsLocally } from "../support/services.ts";
import { assetOf, newStack, permissionsOf } from "../support/synth.ts";
import { useCeph } from "./cluster.ts";

const ceph = await useCeph();
const config = { ...localClientConfig(ceph.url), credentials: ceph.credentials };
const owner = createClient(config);
const stack = newStack();

const policyOf = (Statement) => JSON.stringify({ Version: "2012-10-17", Statement });

/** The credentials of a new role that holds the synthesized statements on a bucket, less one action if told. */
async function assumeFunctionRole(bucket, { without } = {}) {
  const trust = [{ Effect: "Allow", Principal: { AWS: ["arn:aws:iam:::user/owner"] }, Action: ["sts:AssumeRole"] }];
  const statements = permissionsOf(stack)
    .filter((line) => line.startsWith("s3:"))
    .map((line) => line.replace(" Bucket", ` arn:aws:s3:::${bucket}`).split(" "))
    .filter(([action]) => action !== without)
    .map(([Action, Resource]) => ({ Effect: "Allow", Action, Resource }));
  const role = `--role-name=${bucket}`;
  await ceph.admin("role", "create", role, `--assume-role-policy-doc=${policyOf(trust)}`);
  await ceph.admin("role-policy", "put", role, "--policy-name=function", `--policy-doc=${policyOf(statements)}`);
  const { Credentials } = await new STSClient(config).send(
    new AssumeRoleCommand({ RoleArn: `arn:aws:iam:::role/${bucket}`, RoleSessionName: "function" }),
  );
  const { AccessKeyId, SecretAccessKey, SessionToken } = Credentials;
  return { accessKeyId: AccessKeyId, secretAccessKey: SecretAccessKey, sessionToken: SessionToken };
}

const variablesOf = ({ accessKeyId, secretAccessKey, sessionToken }) => ({
  AWS_ACCESS_KEY_ID: accessKeyId,
  AWS_SECRET_ACCESS_KEY: secretAccessKey,
  AWS_SESSION_TOKEN: sessionToken,
});

describe.each(["plain", "versioned"])("the shipped bundle, in a %s bucket of Ceph's,", (Bucket) => {
  let role = null;
  beforeAll(async () => {
    await owner.send(new CreateBucketCommand({ Bucket }));
    if (Bucket === "versioned") {
      await owner.send(new PutBucketVersioningCommand({ Bucket, VersioningConfiguration: { Status: "Enabled" } }));
    }
    role = await assumeFunctionRole(Bucket);
  });

  const read = async (Key, VersionId) =>
    (await ignoreNotFound(owner.send(new GetObjectCommand({ Bucket, Key, VersionId }))))?.Body.transformToString();

  /** The text of each version of a key, newest first. */
  async function versionsOf(Key) {
    const { Versions } = await owner.send(new ListObjectVersionsCommand({ Bucket, Prefix: Key }));
    return Promise.all(Versions.map(({ VersionId }) => read(Key, VersionId)));
  }

  /** Invokes the function with an event about an input. Resolves to what it threw, and to that input's results. */
  async function deliver(eventOf, name, secret = role.secretAccessKey) {
    const environment = variablesOf({ ...role, secretAccessKey: secret });
    await using lambda = new LocalFunction({ code: assetOf(stack), endpoint: ceph, environment });
    const { error } = await lambda.invoke(eventOf(Bucket, `input/${name}`));
    return { error, output: await read(`output/${name}`), report: await read(`errors/${name}.json`) };
  }

  async function submit(name, Body, secret) {
    await owner.send(new PutObjectCommand({ Bucket, Key: `input/${name}`, Body }));
    return deliver(uploadEvent, name, secret);
  }

  it("solves a small file, and leaves no delete marker", async () => {
    expect(await submit("small é+ü", SAMPLE)).toEqual({ output: SAMPLE_OUTPUT });
    expect((await owner.send(new ListObjectVersionsCommand({ Bucket }))).DeleteMarkers).toBeUndefined();
  });

  it("replaces an output by a report, and back", async () => {
    await submit("changing", SAMPLE);
    expect(await submit("changing", GARBLED)).toEqual({ report: expect.stringContaining('"line": 19') });
    expect(await submit("changing", SAMPLE)).toEqual({ output: SAMPLE_OUTPUT });
  });

  it("replaces an output by an output", async () => {
    await submit("two outputs", SAMPLE);
    expect(await submit("two outputs", OTHER.input)).toEqual({ output: OTHER.output });
  });

  it("replaces a report by a report", async () => {
    await submit("two reports", GARBLED);
    expect(await submit("two reports", "1\n")).toEqual({ report: expect.stringContaining("ENDS_EARLY") });
  });

  it("replaces an output in parts by another", async () => {
    const first = largeOutputFile();
    const withOneMoreCase = first.input.replace(/^\d+/, (cases) => Number(cases) + 1) + OTHER.input.replace("1\n", "");
    await submit("parts twice", first.input);
    const second = await submit("parts twice", withOneMoreCase);
    expect([second.error, second.output === first.output + OTHER.output]).toEqual([undefined, true]);
  });

  it.runIf(Bucket === "versioned")("leaves a replaced input and its output as old versions", async () => {
    await submit("weekly", SAMPLE);
    await submit("weekly", OTHER.input);
    await submit("weekly", GARBLED);
    expect(await versionsOf("input/weekly")).toEqual([GARBLED, OTHER.input, SAMPLE]);
    expect(await versionsOf("output/weekly")).toEqual([OTHER.output, SAMPLE_OUTPUT]);
  });

  describe.runIf(Bucket === "versioned")("after a deletion by version id,", () => {
    /** The ids of an input's versions, newest first. */
    async function versionIdsOf(name) {
      const { Versions } = await owner.send(new ListObjectVersionsCommand({ Bucket, Prefix: `input/${name}` }));
      return Versions.map(({ VersionId }) => VersionId);
    }

    async function deleteVersion(name, VersionId) {
      await owner.send(new DeleteObjectCommand({ Bucket, Key: `input/${name}`, VersionId }));
      return deliver(deletionEvent, name);
    }

    it.each([
      ["a wrong output", OTHER.input],
      ["a report", GARBLED],
    ])("brings the earlier upload's output back over %s", async (name, mistake) => {
      await submit(name, SAMPLE);
      expect((await submit(name, mistake)).output).not.toBe(SAMPLE_OUTPUT);
      const [newest] = await versionIdsOf(name);
      expect(await deleteVersion(name, newest)).toEqual({ output: SAMPLE_OUTPUT });
    });

    it("solves an input that a delete marker hid before its event came", async () => {
      const location = { Bucket, Key: "input/hidden" };
      await submit("hidden", OTHER.input);
      await owner.send(new PutObjectCommand({ ...location, Body: SAMPLE }));
      const marker = await owner.send(new DeleteObjectCommand(location));
      expect(marker.DeleteMarker).toBe(true);
      expect(await deliver(uploadEvent, "hidden")).toEqual({ output: OTHER.output });
      expect(await deleteVersion("hidden", marker.VersionId)).toEqual({ output: SAMPLE_OUTPUT });
    });

    it("writes nothing for an old version, and keeps the result when the last version goes", async () => {
      await submit("pruned", OTHER.input);
      await submit("pruned", SAMPLE);
      for (const id of (await versionIdsOf("pruned")).toReversed())
        expect(await deleteVersion("pruned", id)).toEqual({ output: SAMPLE_OUTPUT });
      expect(await read("input/pruned")).toBeUndefined();
      expect(await versionsOf("output/pruned")).toEqual([SAMPLE_OUTPUT, OTHER.output]);
    });
  });

  it("writes an output in parts, and aborts one whose file goes wrong at its end", async () => {
    const { input, output } = largeOutputFile();
    const solved = await submit("large", input);
    expect([solved.error, solved.output === output]).toEqual([undefined, true]);
    expect(await submit("large", `${input}more`)).toEqual({ report: expect.stringContaining("TRAILING_DATA") });
    expect((await owner.send(new ListMultipartUploadsCommand({ Bucket }))).Uploads).toBeUndefined();
  });

  it.each([
    ["one put", { input: SAMPLE, output: SAMPLE_OUTPUT }],
    ["parts", largeOutputFile()],
  ])("spares a user's object from an output in %s, until it is deleted", async (name, { input, output }) => {
    const location = { Bucket, Key: `output/${name}` };
    await owner.send(new PutObjectCommand({ ...location, Body: "mine" }));
    expect(await submit(name, input)).toEqual({ output: "mine", report: expect.stringContaining("OUTPUT_EXISTS") });
    expect((await owner.send(new ListMultipartUploadsCommand({ Bucket }))).Uploads).toBeUndefined();

    await owner.send(new DeleteObjectCommand(location));
    const solved = await submit(name, input);
    expect([solved.error, solved.report, solved.output === output]).toEqual([undefined, undefined, true]);
  });

  it("fails rather than replace a user's object by a report", async () => {
    await owner.send(new PutObjectCommand({ Bucket, Key: "errors/taken.json", Body: "mine" }));
    expect(await submit("taken", GARBLED)).toEqual({ error: expect.stringContaining("line 19"), report: "mine" });
  });

  it("is refused with a wrong secret", async () => {
    expect(await submit("forged", SAMPLE, "wrong")).toEqual({ error: expect.stringContaining("got status 403") });
  });

  it("has a role that cannot write under input/", async () => {
    const write = (Key) =>
      createClient({ ...config, credentials: role }).send(new PutObjectCommand({ Bucket, Key, Body: "x" }));
    await write("output/control");
    await expect(write("input/control")).rejects.toThrow("needs the permission s3:PutObject");
  });
});

it("retry --wait names the permission for a write that Ceph denies the shipped bundle", async () => {
  const Bucket = "denied";
  await owner.send(new CreateBucketCommand({ Bucket }));
  await owner.send(new PutObjectCommand({ Bucket, Key: "input/trip", Body: SAMPLE }));
  const environment = variablesOf(await assumeFunctionRole(Bucket, { without: "s3:PutObject" }));
  const lambda = await lambdaService("solver", [], runsLocally({ code: assetOf(stack), endpoint: ceph, environment }));

  const env = { ...lambda.env, ...variablesOf(ceph.credentials), AWS_ENDPOINT_URL: ceph.url, HOME: folderWith() };
  const result = await hyperloop(["retry", "--wait", "--bucket", Bucket, "--function", "solver"], { env });
  expect(result).toMatchObject({ code: 1, stdout: "" });
  expect(result.stderr).toMatch(/^trip: failed: .*AccessDenied: PutObject .* needs the permission s3:PutObject/);
});
