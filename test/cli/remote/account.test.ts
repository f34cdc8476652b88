import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { CLI, folderWith, HAS_TERMINALS, onTerminal } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { SAMPLE } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";
import { cloudFormation, lambdaService, signerOf, tokenService } from "../../support/services.ts";

const { s3, proxy, command, trigger } = await useDeployment();

// With one solved input, `status` has no remark of its own for standard error.
beforeAll(async () => {
  await s3.put("input/solved", SAMPLE);
  await trigger("input/solved");
});

const arn = (role) => `arn:aws:iam::111111111111:role/${role}`;
const DEVICE = "arn:aws:iam::111111111111:mfa/phone";
const keys = (id) => `aws_access_key_id = ${id}\naws_secret_access_key = made-up`;
const FILES = {
  ".aws/credentials": `[default]\n${keys("default")}\n[work]\n${keys("work")}\n[bare]\n${keys("bare")}`,
  ".aws/config": `
    [default]\nregion = eu-west-1
    [profile work]\nregion = eu-west-2\nsdk_ua_app_id = at-work
    [profile admin]\nrole_arn = ${arn("admin")}\nsource_profile = work
    [profile barred]\nrole_arn = ${arn("admin")}\nsource_profile = bare
    [profile orphan]\nrole_arn = ${arn("guarded")}\nsource_profile = gone\nmfa_serial = ${DEVICE}
    [profile guarded]\nrole_arn = ${arn("guarded")}\nsource_profile = work\nmfa_serial = ${DEVICE}`,
};
const ROLES = { [arn("admin")]: { trusts: "work" }, [arn("guarded")]: { trusts: "work", code: "123456" } };
const KEYS = { AWS_ACCESS_KEY_ID: "variables", AWS_SECRET_ACCESS_KEY: "made-up" };

/** A user's home, which is also the current folder, and no variable that names an account. */
async function user({ files, roles = ROLES } = {}) {
  const HOME = folderWith({ ...FILES, ...files });
  const sts = await tokenService(roles);
  const unset = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined, AWS_REGION: undefined };
  const env = { HOME, AWS_ENDPOINT_URL: proxy.url, ...unset, ...sts.env };
  const status = (args, more) =>
    // A process of its own session has no terminal.
    command(["status", "--bucket", s3.bucket, ...args], { cwd: HOME, env: { ...env, ...more }, detached: true });
  return { cwd: HOME, env, sts, status };
}

const signers = () => [...new Set(proxy.requests.map((request) => Object.values(signerOf(request)).join(" in ")))];

describe("the account and region are the CDK CLI's", () => {
  const chosen = { ".cdk.json": '{ "profile": "bare", "region": "sa-east-1" }', "cdk.json": '{ "profile": "work" }' };
  it.each([
    [[], {}, "default in eu-west-1"],
    [[], { AWS_DEFAULT_PROFILE: "work" }, "work in eu-west-2"],
    [[], { AWS_DEFAULT_PROFILE: "work", AWS_PROFILE: "bare" }, "bare in eu-west-1"],
    [[], { ...KEYS, AWS_PROFILE: "work" }, "variables in eu-west-2"],
    [[], { ...KEYS, AWS_PROFILE: "gone", AWS_DEFAULT_REGION: "us-west-1" }, "variables in us-west-1"],
    [[], { AMAZON_ACCESS_KEY_ID: "a", AMAZON_SECRET_ACCESS_KEY: "b", AMAZON_REGION: "us-west-1" }, "a in us-west-1"],
    [["--profile", "work"], { ...KEYS, AWS_PROFILE: "bare" }, "work in eu-west-2"],
    [["--profile", "work"], { AWS_REGION: "us-west-2", AWS_DEFAULT_REGION: "us-west-1" }, "work in us-west-2"],
    [["--profile", "admin", "--region", "ap-south-1"], { AWS_REGION: "us-west-2" }, "admin in ap-south-1"],
    [[], { ...KEYS, AWS_REGION: "us-west-2" }, "work in sa-east-1", chosen],
    [[], { CDK_PROFILE: "default" }, "default in sa-east-1", chosen],
    [[], { ...KEYS, CDK_PROFILE: "" }, "variables in sa-east-1", chosen],
    [["--profile", ""], { CDK_PROFILE: "bare", CDK_REGION: "" }, "default in eu-west-1", chosen],
    [[], {}, "default in sa-east-1", { ...chosen, "cdk.json": '{ "profile": "" }' }],
    [[], { AWS_PROFILE: "work" }, "work in eu-west-2", { ...chosen, "cdk.json": '{ "profile": null, "region": "" }' }],
    [[], { AWS_PROFILE: "", AWS_DEFAULT_PROFILE: "" }, "default in eu-west-1"],
  ])("with %j and %j: %s", async (args, env, expected, files) => {
    const { status } = await user({ files });
    expect(await status(args, env)).toMatchObject({ code: 0, stderr: "" });
    expect(signers()).toEqual([expected]);
  });

  it("with no region: us-east-1, and no question to a metadata service that is turned off", async () => {
    const { status } = await user({ files: { ".aws/config": "" } });
    expect((await status([], { AWS_EC2_METADATA_SERVICE_ENDPOINT: proxy.url })).code).toBe(0);
    expect(proxy.operations()).not.toContain("PutObject");
    expect(signers()).toEqual(["default in us-east-1"]);
  });
});

it.each([
  ["--profile work status", "work in eu-west-2"],
  ["--region=ap-south-1 --profile work status", "work in ap-south-1"],
  ["--profile bare --region ap-south-1 status --profile=work", "work in ap-south-1"],
])("takes flags before the command: %s", async (line, expected) => {
  const { env } = await user();
  expect(await command([...line.split(" "), "--bucket", s3.bucket], { env })).toMatchObject({ code: 0, stderr: "" });
  expect(signers()).toEqual([expected]);
});

describe("a profile that signs in", () => {
  const OUTPUT = '{ "Version": 1, "AccessKeyId": "helped", "SecretAccessKey": "top-secret" }';
  const LOCKED = `echo '${OUTPUT}'; printf 'error:\\n\\033[31mthe vault is locked\\n' >&2; exit 7`;
  const withHelper = (script) => ({
    "helper.sh": `echo run >> runs; ${script}`,
    ".aws/credentials": "",
    ".aws/config": `
      [default]\ncredential_process = sh helper.sh --token top-secret
      [profile vault]\ncredential_process = sh helper.sh --token top-secret
      [profile near]\nrole_arn = ${arn("admin")}\nsource_profile = vault
      [profile far]\nrole_arn = ${arn("admin")}\nsource_profile = near
      [profile locked]\nrole_arn = ${arn("guarded")}\nsource_profile = vault\nmfa_serial = ${DEVICE}
      [profile console]\nlogin_session = arn:aws:iam::111111111111:user/me
      [profile company]\nsso_session = company\nsso_account_id = 111111111111\nsso_role_name = Admin
      [sso-session company]\nsso_region = us-east-1\nsso_start_url = http://localhost/start`,
  });
  const failure = (profile, reason) => ({
    code: 3,
    stdout: "",
    stderr: `hyperloop status: no AWS credentials: see to the credential_process of profile "${profile}" (${reason})\n`,
  });
  const runsIn = (cwd) => readFileSync(join(cwd, "runs"), "utf8");

  it("has its helper run once", async () => {
    const { cwd, status } = await user({ files: withHelper(`echo '${OUTPUT}'`) });
    expect((await status([])).code).toBe(0);
    expect([signers(), runsIn(cwd)]).toEqual([["helped in us-east-1"], "run\n"]);
  });

  it.each([
    [[], {}, "default"],
    [[], { AWS_PROFILE: "vault" }, "vault"],
    [["--profile", "vault"], KEYS, "vault"],
    [[], { AWS_PROFILE: "far" }, "vault"],
  ])("with %j and %j has its failing helper run once, and gives the reason", async (args, env, profile) => {
    const { cwd, status } = await user({ files: withHelper(LOCKED) });
    expect(await status(args, env)).toEqual(failure(profile, "it failed: error: the vault is locked"));
    expect([runsIn(cwd), proxy.requests]).toEqual(["run\n", []]);
  });

  it.each([
    [`echo '${OUTPUT}'; exit 1`, "it failed"],
    [`echo 'Hello ${OUTPUT}'`, "Profile default credential_process returned invalid JSON."],
  ])("never shows the output of the helper: %s", async (script, reason) => {
    const { status } = await user({ files: withHelper(script) });
    expect(await status([])).toEqual(failure("default", reason));
  });

  /** A user whose helper gives keys for some seconds, and fails from its second run on, or after `goodRuns`. */
  function lockedMidway(seconds, roles, goodRuns = 1) {
    const keys = `JSON.stringify({ ...${OUTPUT}, Expiration: new Date(Date.now() + ${1_000 * seconds}) })`;
    const script = `if [ $(wc -l < runs) -gt ${goodRuns} ]; then ${LOCKED}; fi; "${process.execPath}" -p '${keys}'`;
    return user({ roles, files: withHelper(script) });
  }
  const countRuns = (cwd) => runsIn(cwd).trim().split("\n").length;

  it("gives the reason of a helper that fails midway, once its keys have expired", async () => {
    const { status } = await lockedMidway(5, ROLES, 2);
    proxy.inject(
      "HeadObject",
      faults.after(() => sleep(5_000)),
      { key: /^$/ },
    );
    const expected = failure("default", "it failed: error: the vault is locked");
    expect(await status([])).toEqual({ ...expected, stderr: expect.stringContaining(expected.stderr) });
  });

  // The SDK renews a role in the background in its last five minutes, and before each request in its last minute.
  describe.each([200, 50])("with %i seconds of its session left, goes on", (seconds) => {
    const ROLE = { trusts: "helped", seconds };
    /** Holds the listing until a renewal has failed, so that this happens while the command runs. */
    const outlastRenewal = (hasFailed) => {
      const wait = () => vi.waitUntil(hasFailed, 60_000).then(() => sleep(500));
      proxy.inject("GetObject", faults.after(wait), { key: /^$/ });
    };

    // To sign in with keys that expire this soon, the SDK runs a profile's own helper twice.
    it.each([
      ["vault", 2],
      ["near", 1],
    ])("when the helper of %s fails, and never shows its command line", async (profile, goodRuns) => {
      const { cwd, status } = await lockedMidway(seconds, { [arn("admin")]: ROLE }, goodRuns);
      outlastRenewal(() => countRuns(cwd) > goodRuns);
      const { code, stderr } = await status(["--profile", profile]);
      expect([code, stderr]).toEqual([0, expect.stringMatching(/^.*the vault is locked.*\n$/)]);
      expect(stderr).not.toMatch(/top-secret|helper\.sh/);
      expect(countRuns(cwd)).toBe(goodRuns + 1);
    });

    it("when STS refuses to renew the role", async () => {
      const trustedOnce = ["helped"];
      const role = {
        seconds,
        get trusts() {
          return trustedOnce.shift();
        },
      };
      const { sts, status } = await user({ roles: { [arn("admin")]: role }, files: withHelper(`echo '${OUTPUT}'`) });
      outlastRenewal(() => sts.calls.length > 1);
      const stderr = expect.stringContaining("sts:AssumeRole");
      expect(await status(["--profile", "near"])).toMatchObject({ code: 0, stderr });
    });

    it.runIf(HAS_TERMINALS)("with MFA, and does not run the helper again", async () => {
      const { cwd, env } = await lockedMidway(seconds, { [arn("guarded")]: { ...ROLE, code: "123456" } });
      outlastRenewal(() => true);
      const line = `"${process.execPath}" "${CLI}" status --bucket ${s3.bucket} --profile locked`;
      const { code, stdout } = await onTerminal(line, ["123456\n"], { cwd, env });
      expect([code, runsIn(cwd)]).toEqual([0, "run\n"]);
      expect(stdout).not.toMatch(/top-secret|helper\.sh/);
    });
  });

  it("never shows the command line of a helper that fails while there is no terminal for an MFA code", async () => {
    const { status } = await user({ files: withHelper(LOCKED) });
    const stderr = expect.stringMatching(/^hyperloop status: there is no terminal .*\n$/);
    expect(await status(["--profile", "locked"])).toEqual({ code: 3, stdout: "", stderr });
  });

  it.each([
    ["console", "aws login"],
    ["company", "aws sso login"],
  ])("%s, whose session has ended, is told to run %s", async (AWS_PROFILE, login) => {
    const { status } = await user({ files: withHelper(LOCKED) });
    const stderr = expect.stringContaining(`no AWS credentials: run "${login} --profile ${AWS_PROFILE}" (`);
    expect(await status([], { AWS_PROFILE })).toEqual({ code: 3, stdout: "", stderr });
  });

  it.each([
    [{}, 'see to the credential_process of profile "default"'],
    [KEYS, "renew them"],
  ])("with %j gets fitting advice when AWS calls its keys expired", async (env, advice) => {
    const { status } = await user({ files: withHelper(`echo '${OUTPUT}'`) });
    proxy.inject("HeadObject", faults.status(400, "ExpiredToken"), { key: /^$/, times: Infinity });
    expect((await status([], env)).stderr).toContain(`expired: ${advice}, and run`);
  });
});

it("goes on with no home folder, as for a user with no HOME and no passwd entry", async () => {
  const noEntry = `const os = require("os");
    os.homedir = () => process.env.HOME ?? require("assert").fail("uv_os_homedir returned ENOENT");`;
  const { status } = await user({ files: { "no-entry.cjs": noEntry } });
  const env = { ...KEYS, HOME: undefined, NODE_OPTIONS: "--require ./no-entry.cjs" };
  expect(await status([], env)).toMatchObject({ code: 0, stderr: "" });
  expect(signers()).toEqual(["variables in us-east-1"]);
});

it("gives the SDK the rest of a chosen profile's settings", async () => {
  await (await user()).status(["--profile", "work"]);
  expect(proxy.requests[0].headers["user-agent"]).toContain("app/at-work");
});

it.each([
  [["--profile", "wrok"], KEYS, 'there is no AWS profile "wrok"'],
  [[], { AWS_PROFILE: "wrok" }, 'there is no AWS profile "wrok"'],
  [["--profile", "orphan"], {}, 'there is no AWS profile "gone"'],
  [["--profile", "barred"], {}, `role "${arn("admin")}" was refused: .* allow sts:AssumeRole`],
  [[], { AWS_PROFILE: "guarded" }, `no terminal .* ${DEVICE}: .*aws configure export-credentials`],
  [["--profile", "admin", "--timeout", "1"], { AWS_ENDPOINT_URL_STS: "http://127.0.0.1:9" }, "cannot reach role"],
])("%j with %j is explained, and signs as nobody else", async (args, env, message) => {
  const { status } = await user();
  const stderr = expect.stringMatching(new RegExp(`^hyperloop status: .*${message}.*\n$`));
  expect(await status(args, env)).toEqual({ code: 3, stdout: "", stderr });
  expect(proxy.requests).toEqual([]);
});

describe.runIf(HAS_TERMINALS)("a role with mfa_serial", () => {
  const hyperloop = `"${process.execPath}" "${CLI}"`;
  const status = `${hyperloop} status --bucket ${s3.bucket} --profile guarded`;
  const promptsIn = ({ stdout }) => stdout.split(`MFA code for ${DEVICE}: `).length - 1;

  it("asks once for all three services", async () => {
    const { env, sts } = await user();
    const stack = await cloudFormation({ HyperloopStack: { BucketName: s3.bucket, FunctionName: "solver" } });
    const lambda = await lambdaService("solver");
    await s3.put("input/waiting", SAMPLE);
    const options = { env: { ...env, ...stack.env, ...lambda.env } };
    const result = await onTerminal(`${hyperloop} retry --profile guarded`, ["123 456\n"], options);
    expect([result.code, promptsIn(result), lambda.events.length]).toEqual([0, 1, 1]);
    expect(sts.calls).toMatchObject([{ SerialNumber: DEVICE, TokenCode: "123456", key: "work" }]);
    expect(signers()).toEqual(["guarded in eu-west-1"]);
  });

  it("asks the terminal, and leaves standard input to the input", async () => {
    const { cwd, env } = await user({ files: { sample: SAMPLE } });
    const line = `cat sample | AWS_PROFILE=guarded ${hyperloop} submit - --bucket ${s3.bucket} 2> log`;
    const { code, stdout } = await onTerminal(line, ["123456\n"], { cwd, env });
    expect([code, stdout]).toEqual([0, expect.stringContaining("1 2 5 3 6")]);
    expect(`${await s3.get("input/stdin")}`).toBe(SAMPLE);
  });

  it("does not ask again near the session's end, and says that a code is spent", async () => {
    const { env } = await user({ roles: { [arn("guarded")]: { ...ROLES[arn("guarded")], seconds: 50 } } });
    const first = await onTerminal(status, ["123456\n"], { env });
    expect([first.code, promptsIn(first)]).toEqual([0, 1]);
    const stdout = expect.stringContaining("invalid MFA one time pass code");
    expect(await onTerminal(status, ["123456\n"], { env })).toMatchObject({ code: 3, stdout });
  });

  it.each([
    ["12345\n", 3],
    ["\x04", 3],
    ["\x03", 130],
  ])("ends at the answer %j with exit code %i", async (answer, code) => {
    const { env, sts } = await user();
    expect((await onTerminal(status, [answer], { env })).code).toBe(code);
    expect(sts.calls).toEqual([]);
  });
});
