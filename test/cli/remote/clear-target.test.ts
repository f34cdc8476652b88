import { realpathSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { SAMPLE } from "../../support/inputs.ts";
import { cloudFormation } from "../../support/services.ts";

const { s3, proxy, command } = await useDeployment();

const STACKS = { HyperloopStack: { BucketName: s3.bucket }, Staging: { BucketName: s3.bucket } };
const SUBFOLDER = "app/data/week1";
const naming = (stackName) => ({ context: { stackName } });

/** Runs a command in a tree that has the given JSON files. The project is `app`, and ROOT stands for the tree's path. */
async function runIn(folder, { files = {}, variables, args = ["status"] }) {
  const texts = Object.entries(files).map(([path, json]) => [path, json.text ?? JSON.stringify(json)]);
  const profiles = "[work]\naws_access_key_id = work\naws_secret_access_key = made-up\n";
  const tree = { [`${SUBFOLDER}/1.txt`]: SAMPLE, "home/.aws/credentials": profiles, ...Object.fromEntries(texts) };
  const root = realpathSync(folderWith(tree));
  const { env, calls } = await cloudFormation(STACKS);
  const options = { cwd: join(root, folder), env: { ...env, HOME: join(root, "home"), ...variables } };
  proxy.reset();
  const { code, stderr } = await command(args, options);
  return { code, stderr: stderr.replaceAll(root, "ROOT"), stacks: calls.map(({ StackName }) => StackName) };
}

async function expectStop(folder, setUp, message) {
  const [name] = setUp.args ?? ["status"];
  const stderr = `hyperloop ${name}: ${message} (see "hyperloop ${name} --help")\n`;
  expect([await runIn(folder, setUp), proxy.requests]).toEqual([{ code: 2, stderr, stacks: [] }, []]);
}

const nameTheStack = (source, name = "Staging") =>
  `${source} sets stackName to "${name}", so name the stack: pass --stack ${name}`;

describe("a stackName", () => {
  it.each([
    ["CDK_CONTEXT", "app", { variables: { CDK_CONTEXT: "stackName=Staging" } }],
    ["cdk.context.json", "app", { files: { "app/cdk.context.json": { stackName: "Staging" } } }],
    ["~/.cdk.json", "app", { files: { "app/cdk.json": {}, "home/.cdk.json": naming("Staging") } }],
    ["ROOT/app/cdk.json", SUBFOLDER, { files: { "app/cdk.json": naming("Staging") } }],
    [
      "ROOT/app/cdk.context.json",
      SUBFOLDER,
      { files: { "app/cdk.json": {}, "app/cdk.context.json": { stackName: "Staging" } } },
    ],
  ])("in %s stops each command in %s, until it gets --stack or --bucket", async (source, folder, setUp) => {
    for (const args of [["submit", "."], ["status"], ["retry", "--function", "solver"]]) {
      await expectStop(folder, { ...setUp, args }, nameTheStack(source));
    }
    const withFlags = (...flags) => runIn(folder, { ...setUp, args: ["status", ...flags] });
    expect(await withFlags("--stack", "Staging")).toMatchObject({ code: 0, stacks: ["Staging"] });
    expect(await withFlags("--bucket", s3.bucket)).toMatchObject({ code: 0, stacks: [] });
  });

  const SOURCES = ["CDK_CONTEXT", "cdk.json", "cdk.context.json", "~/.cdk.json"];

  /** The given name in one source, none in those before it, and "Later" in those after it. */
  function firstSetIn(source, name) {
    const first = SOURCES.indexOf(source);
    const [variable, project, cached, user] = [...Array(first), name, "Later", "Later", "Later"];
    return {
      variables: { CDK_CONTEXT: variable ? `stackName=${variable}` : "memorySize=512" },
      files: {
        "app/cdk.json": naming(project),
        "app/cdk.context.json": { stackName: cached },
        "home/.cdk.json": naming(user),
      },
    };
  }

  it.each(SOURCES)("in %s hides those after it in the CDK's order", async (source) => {
    await expectStop("app", firstSetIn(source, "Staging"), nameTheStack(source));
    const result = await runIn("app", firstSetIn(source, "HyperloopStack"));
    expect(result).toMatchObject({ code: 0, stacks: ["HyperloopStack"] });
  });

  it.each(["app", SUBFOLDER])("above the nearest cdk.json does not count in %s", async (folder) => {
    const files = { "cdk.json": { ...naming("Staging"), profile: "work" }, "app/cdk.json": {} };
    expect(await runIn(folder, { files })).toMatchObject({ code: 0, stacks: ["HyperloopStack"] });
  });

  it("above the current folder cannot hide the one in ~/.cdk.json", async () => {
    const files = { "app/cdk.json": naming("HyperloopStack"), "home/.cdk.json": naming("Staging") };
    await expectStop(SUBFOLDER, { files }, nameTheStack("~/.cdk.json"));
  });
});

describe("the profile and the region of a cdk.json above the current folder", () => {
  const files = { "app/cdk.json": { profile: "work", region: "eu-west-1" } };
  const dropped = (name, value, flag = `--${name} ${value}`) =>
    `ROOT/app/cdk.json sets ${name} to "${value}", which is not used from a subfolder: pass ${flag}`;
  const [PROFILE, REGION] = [dropped("profile", "work"), dropped("region", "eu-west-1")];
  const signer = () => proxy.requests[0].headers.authorization.match(/Credential=(\w+)\/\d+\/([\w-]+)/).slice(1);

  it.each([
    [[], {}, `${PROFILE}; ${REGION}`],
    [["--stack", "Staging"], { AWS_PROFILE: "work", AWS_REGION: "eu-west-1" }, `${PROFILE}; ${REGION}`],
    [["--profile", "work"], {}, REGION],
    [[], { CDK_REGION: "eu-west-1" }, PROFILE],
  ])("stop a command with %j and %j", async (flags, variables, message) => {
    await expectStop(SUBFOLDER, { files, variables, args: ["status", ...flags] }, message);
  });

  it.each([
    [["--profile", "work", "--region", "eu-north-1"], {}, ["work", "eu-north-1"]],
    [[], { CDK_PROFILE: "work", CDK_REGION: "eu-north-1" }, ["work", "eu-north-1"]],
    [["--profile="], { CDK_REGION: "" }, ["local", "us-east-1"]],
    [["--bucket", s3.bucket], {}, ["local", "us-east-1"]],
  ])("are not used by a command with %j and %j", async (flags, variables, expected) => {
    expect(await runIn(SUBFOLDER, { files, variables, args: ["status", ...flags] })).toMatchObject({ code: 0 });
    expect(signer()).toEqual(expected);
  });

  it.each([
    ["$(touch x)", "--profile='$(touch x)'"],
    ["", "--profile=''"],
  ])("are named beside its stackName, with the value %j quoted for a shell", async (profile, flag) => {
    const message = `${nameTheStack("ROOT/app/cdk.json")}; ${dropped("profile", profile, flag)}`;
    await expectStop(SUBFOLDER, { files: { "app/cdk.json": { ...naming("Staging"), profile } } }, message);
  });
});

it("takes no proxy or certificate from a cdk.json above the current folder", async () => {
  const files = { "app/cdk.json": { proxy: "socks5://127.0.0.1:9", caBundlePath: "." } };
  expect(await runIn(SUBFOLDER, { files })).toMatchObject({ code: 0 });
});

it("names a damaged cdk.json above the current folder, and does not read it where the flags say all", async () => {
  const files = { "app/cdk.json": { text: "{" } };
  const stderr = expect.stringContaining("cannot read ROOT/app/cdk.json");
  expect(await runIn(SUBFOLDER, { files })).toEqual({ code: 3, stderr, stacks: [] });
  const args = ["status", "--stack", "Staging", "--profile", "work", "--region", "eu-west-1"];
  expect(await runIn(SUBFOLDER, { files, args })).toMatchObject({ code: 0, stacks: ["Staging"] });
});

it("looks for a stackName with no home folder, as for a user with no HOME and no passwd entry", async () => {
  const text = 'require("os").homedir = () => process.env.HOME ?? require("assert").fail("there is no home");';
  const variables = { HOME: undefined, NODE_OPTIONS: "--require ./no-entry.cjs" };
  const result = await runIn("app", { files: { "app/no-entry.cjs": { text } }, variables });
  expect(result).toMatchObject({ code: 0, stacks: ["HyperloopStack"] });
});
