import { describe, expect, it } from "vitest";
import { proxyFor } from "../../../cli/remote/proxy.ts";
import { folderWith } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { cloudFormation, webProxy } from "../../support/services.ts";

const { s3, proxy, trigger, onUpload, command, submit } = await useDeployment();

const SOLVED = { code: 0, stdout: SAMPLE_OUTPUT, stderr: "1 file: 1 solved, 0 failed\n" };
const submitSample = (args, env) => command(["submit", "-", ...args], { input: SAMPLE, env });

describe("the stack", () => {
  const prefixes = { input: "a/", output: "b/", errors: "c/" };
  const STACKS = {
    HyperloopStack: { BucketName: s3.bucket },
    Custom: { BucketName: s3.bucket, InputPrefix: "a/", OutputPrefix: "b/", ErrorsPrefix: "c/" },
    Unfinished: {},
  };

  it("is HyperloopStack by default, and may have no output but its bucket", async () => {
    const { env, calls } = await cloudFormation(STACKS);
    expect(await submitSample([], env)).toEqual(SOLVED);
    expect(calls).toMatchObject([{ Action: "DescribeStacks", StackName: "HyperloopStack" }]);
  });

  const projectOf = (context) => folderWith({ "cdk.json": JSON.stringify({ context }) });
  const EMPTY = "--stack is empty, as from an unset variable: give the stack's name";

  describe.each([["submit", "-"], ["status"], ["retry", "--function", "solver"]])("in %s", (name, ...args) => {
    it.each([
      [["--stack", ""], {}, EMPTY],
      [["--stack=", "--bucket", s3.bucket], {}, EMPTY],
      [[], { stackName: "Staging" }, 'cdk.json sets stackName to "Staging", so name the stack: pass --stack Staging'],
      [[], { stackName: "a; b" }, 'cdk.json sets stackName to "a; b", so name the stack: pass --stack NAME'],
    ])("is not guessed from %j and the context %j, and no request is made", async (flags, context, message) => {
      const { env, calls } = await cloudFormation(STACKS);
      const result = await command([name, ...args, ...flags], { env, cwd: projectOf(context), input: SAMPLE });
      const stderr = `hyperloop ${name}: ${message} (see "hyperloop ${name} --help")\n`;
      expect([result, calls, proxy.requests]).toEqual([{ code: 2, stdout: "", stderr }, [], []]);
    });
  });

  it.each([
    [["--stack", "Custom"], { stackName: "Custom" }, ["Custom"]],
    [["--stack", "HyperloopStack"], { stackName: "Custom" }, ["HyperloopStack"]],
    [["--bucket", s3.bucket], { stackName: "Custom" }, []],
    [[], { stackName: "HyperloopStack" }, ["HyperloopStack"]],
    [[], { memorySize: 512 }, ["HyperloopStack"]],
  ])("is clear from %j and the context %j", async (flags, context, stacks) => {
    const { env, calls } = await cloudFormation(STACKS);
    expect(await command(["status", ...flags], { env, cwd: projectOf(context) })).toMatchObject({ code: 0 });
    expect(calls.map(({ StackName }) => StackName)).toEqual(stacks);
  });

  it.each([
    [
      "CREATE_COMPLETE",
      /give the stack BucketName, FunctionName, InputPrefix, OutputPrefix, ErrorsPrefix, as examples/,
    ],
    ["UPDATE_ROLLBACK_COMPLETE", /the construct adds no outputs/],
    ["CREATE_IN_PROGRESS", /wait for its deploy/],
    ["ROLLBACK_IN_PROGRESS", /its deploy failed/],
    ["ROLLBACK_COMPLETE", /its deploy failed/],
    ["DELETE_IN_PROGRESS", /it is being deleted/],
    ["DELETE_FAILED", /its deletion failed/],
    ["REVIEW_IN_PROGRESS", /it has never been deployed .*cdk deploy/],
    ["UPDATE_FAILED", /its deploy failed/],
    ["UPDATE_ROLLBACK_FAILED", /its deploy failed/],
    ["UPDATE_COMPLETE", /Make them on the stack itself/],
  ])("that has no outputs in the state %s gets advice that can help", async (status, advice) => {
    const { env } = await cloudFormation(STACKS, undefined, status);
    const result = await command(["status", "--stack", "Unfinished"], { env });
    expect(result).toEqual({ code: 3, stdout: "", stderr: expect.stringMatching(advice) });
  });

  it("that has no FunctionName output is told so by retry", async () => {
    const { env } = await cloudFormation(STACKS);
    const stderr = expect.stringContaining("the stack has no FunctionName output");
    expect(await command(["retry"], { env })).toEqual({ code: 3, stdout: "", stderr });
  });

  it("gives the prefixes, unless a flag does", async () => {
    const { env } = await cloudFormation(STACKS);
    onUpload((key) => trigger(key, { ...prefixes, output: "flag/" }));
    expect(await submitSample(["--stack", "Custom", "--output-prefix", "flag/"], env)).toEqual(SOLVED);
  });

  it("is not looked up if there is a bucket, which may be a URL", async () => {
    const { env, calls } = await cloudFormation(STACKS);
    expect(await submitSample(["--stack", "Custom", "--bucket", `s3://${s3.bucket}/`], env)).toEqual(SOLVED);
    expect(calls).toEqual([]);
  });

  it.each([
    ["Absent", undefined, 'there is no stack "Absent" in us-east-1: run "npx cdk deploy"'],
    ["Absent", undefined, "--profile or --region"],
    ["Unfinished", undefined, "has no BucketName output"],
    ["Custom", "AccessDenied", "allow cloudformation:DescribeStacks"],
    ["Custom", "ExpiredToken", "credentials have expired"],
  ])("%s with the denial %s is explained", async (stack, denial, message) => {
    const { env } = await cloudFormation(STACKS, denial);
    expect(await submitSample(["--stack", stack], env)).toEqual({
      code: 3,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });
});

describe("the network's settings", () => {
  const withSettings = (env) => submit(undefined, ["-"], { input: SAMPLE, env });
  const trusting = () => ({ AWS_CA_BUNDLE: `${folderWith({ "ca.pem": s3.secure.certificate })}/ca.pem` });
  const status = (env, cwd) => command(["status", "--bucket", s3.bucket], { env, cwd });

  it("give the region as AWS_DEFAULT_REGION, and an endpoint by name", async () => {
    const AWS_ENDPOINT_URL = proxy.url.replace("127.0.0.1", "localhost");
    expect(await withSettings({ AWS_REGION: undefined, AWS_DEFAULT_REGION: "eu-north-1", AWS_ENDPOINT_URL })).toEqual(
      SOLVED,
    );
    expect(proxy.requests[0].headers).toMatchObject({
      host: new URL(AWS_ENDPOINT_URL).host,
      authorization: expect.stringContaining("/eu-north-1/"),
    });
  });

  it("send requests through HTTP_PROXY, except to NO_PROXY", async () => {
    const web = await webProxy(proxy.url);
    expect(await withSettings({ HTTP_PROXY: web.url, NO_PROXY: "example.invalid,127.0.0.1" })).toEqual(SOLVED);
    expect(web.seen).toEqual([]);
    proxy.reset();
    expect(await withSettings({ HTTP_PROXY: web.url })).toEqual(SOLVED);
    expect(web.seen).toHaveLength(proxy.requests.length);
  });

  it("trust AWS_CA_BUNDLE, directly and through HTTPS_PROXY, and nothing else", async () => {
    const web = await webProxy(s3.secure.url);
    for (const route of [{}, { HTTPS_PROXY: web.url }]) {
      const env = { AWS_ENDPOINT_URL: s3.secure.url, ...route };
      expect((await status({ ...env, ...trusting() })).code).toBe(0);
      expect(await status(env)).toMatchObject({ code: 3, stderr: expect.stringMatching(/AWS_CA_BUNDLE.*self-signed/) });
    }
    expect(new Set(web.seen)).toEqual(new Set([new URL(s3.secure.url).host]));
  });

  it("trust a profile's ca_bundle, which wins over REQUESTS_CA_BUNDLE and loses to AWS_CA_BUNDLE", async () => {
    const HOME = folderWith({ ".aws/config": "[profile own]\nca_bundle = ~/ca.pem", "ca.pem": s3.secure.certificate });
    const env = { HOME, AWS_ENDPOINT_URL: s3.secure.url, AWS_DEFAULT_PROFILE: "own", REQUESTS_CA_BUNDLE: "absent.pem" };
    expect((await status(env)).code).toBe(0);
    expect((await status({ ...env, AWS_CA_BUNDLE: "first.pem" })).stderr).toContain(
      "cannot read the CA bundle first.pem",
    );
  });

  it("are the CDK CLI's own before the variables, from a variable, the project or the home folder", async () => {
    const web = await webProxy(s3.secure.url);
    const settings = JSON.stringify({ proxy: web.url, caBundlePath: "ca.pem" });
    const variables = { AWS_ENDPOINT_URL: s3.secure.url, AWS_CA_BUNDLE: "absent.pem", NO_PROXY: "*" };
    for (const [files, env] of [
      [
        { "cdk.json": '{ "proxy": "", "caBundlePath": "cdk.json" }' },
        { CDK_PROXY: web.url, CDK_CA_BUNDLE_PATH: "ca.pem" },
      ],
      [{ "cdk.json": settings, ".cdk.json": '{ "proxy": "" }' }],
      [{ ".cdk.json": settings }],
    ]) {
      const cwd = folderWith({ ...files, "ca.pem": s3.secure.certificate });
      web.seen.length = 0;
      expect((await status({ ...variables, HOME: cwd, ...env }, cwd)).code).toBe(0);
      expect(web.seen).toContain(new URL(s3.secure.url).host);
    }
  });

  it.each([
    [{ proxy: "" }, false],
    [{ proxy: null, caBundlePath: "" }, true],
    [{ proxy: null, caBundlePath: "absent.pem" }, true],
  ])("%j in cdk.json leaves AWS_CA_BUNDLE in force, and HTTPS_PROXY: %s", async (settings, isProxied) => {
    const web = await webProxy(s3.secure.url);
    const below = JSON.stringify({ proxy: "http://127.0.0.1:9", caBundlePath: "cdk.json" });
    const cwd = folderWith({ "cdk.json": JSON.stringify({ caBundlePath: "", ...settings }), ".cdk.json": below });
    const env = { ...trusting(), HOME: cwd, AWS_ENDPOINT_URL: s3.secure.url, HTTPS_PROXY: web.url };
    expect([(await status(env, cwd)).code, web.seen.length > 0]).toEqual([0, isProxied]);
  });

  it.each(["socks5://me:secret@127.0.0.1:9", "pac+http://me:secret@127.0.0.1:9/proxy.pac", "me:secret@127.0.0.1:9"])(
    "stop a command, which does not print the URL, where the CDK's proxy is %s",
    async (url) => {
      const settings = JSON.stringify({ proxy: url });
      const advice = "set CDK_PROXY to an HTTP URL, or to an empty value";
      for (const [files, env] of [[{}, { CDK_PROXY: url }], [{ "cdk.json": settings }], [{ ".cdk.json": settings }]]) {
        const cwd = folderWith(files);
        const result = await submit(cwd, ["-"], { input: SAMPLE, env: { HOME: cwd, ...env } });
        expect(result).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(advice) });
        expect(result.stderr).not.toMatch(/secret|127/);
      }
      expect(proxy.requests).toEqual([]);
    },
  );

  it("follow CDK_PROXY, as an HTTP URL or empty, where cdk.json has a SOCKS proxy", async () => {
    const web = await webProxy(proxy.url);
    const cwd = folderWith({ "cdk.json": '{ "proxy": "socks5://127.0.0.1:9" }' });
    expect([(await status({ CDK_PROXY: "" }, cwd)).code, web.seen.length > 0]).toEqual([0, false]);
    expect([(await status({ CDK_PROXY: web.url }, cwd)).code, web.seen.length > 0]).toEqual([0, true]);
  });

  it("still have the server's name checked through a proxy", async () => {
    const web = await webProxy(s3.secure.url);
    const env = {
      ...trusting(),
      HTTPS_PROXY: web.url,
      AWS_ENDPOINT_URL: s3.secure.url.replace("127.0.0.1", "localhost"),
    };
    expect(await status(env)).toMatchObject({ code: 3, stderr: expect.stringContaining("does not match") });
  });

  it.each([
    [{ HTTPS_PROXY: "relay:3128" }, "http://relay:3128"],
    [{ https_proxy: "https://lower", HTTPS_PROXY: "http://upper" }, "https://lower"],
    [{ HTTP_PROXY: "http://relay", ALL_PROXY: "socks5://relay" }, undefined],
    [{ HTTPS_PROXY: "http://relay", NO_PROXY: "a, Example.invalid" }, undefined],
    [{ HTTPS_PROXY: "http://relay", NO_PROXY: ".example.invalid:8443" }, undefined],
    [{ HTTPS_PROXY: "http://relay", NO_PROXY: "*" }, undefined],
    [{ HTTPS_PROXY: "http://relay", NO_PROXY: "ample.invalid,example.invalid:1," }, "http://relay"],
  ])("%j choose the proxy %s", (variables, expected) => {
    expect(proxyFor(new URL("https://s3.example.invalid:8443"), variables)).toBe(expected);
  });
});

it("sends a bucket in another region one request that is redirected, and no more", async () => {
  const redirect = ({ response }) => response.writeHead(301, { "x-amz-bucket-region": "ap-south-1" }).end();
  proxy.inject("HeadObject", redirect, { key: /^$/ });
  expect(await submit(undefined, ["-"], { input: SAMPLE })).toEqual(SOLVED);
  const regions = proxy.requests.map(({ headers }) => headers.authorization.split("/")[2]);
  expect(regions).toEqual(["us-east-1", ...regions.slice(1).map(() => "ap-south-1")]);
});
