import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith, run } from "../support/command.ts";
import { ROOT } from "../support/inputs.ts";

const SOURCES = "(a key can come from -c, CDK_CONTEXT, cdk.json, cdk.context.json or ~/.cdk.json)";

function runApp(context, CDK_OUTDIR) {
  const env = { CDK_OUTDIR, CDK_CONTEXT_JSON: JSON.stringify(context) };
  return run(process.execPath, [join(ROOT, "bin", "app.ts")], { env });
}

/** The message with which the app stops, having synthesized nothing. */
async function refusalOf(context) {
  const CDK_OUTDIR = folderWith();
  const { code, stderr } = await runApp(context, CDK_OUTDIR);
  expect([code, readdirSync(CDK_OUTDIR)]).toEqual([1, []]);
  return stderr.match(/^Error: (.*)/m)[1];
}

async function synth(context) {
  const CDK_OUTDIR = folderWith();
  const { code, stdout, stderr } = await runApp(context, CDK_OUTDIR);
  expect([code, stdout]).toEqual([0, ""]);
  const read = (name) => JSON.parse(readFileSync(join(CDK_OUTDIR, name), "utf8"));
  const { stackName = "HyperloopStack", templateFile } = read("manifest.json").artifacts.HyperloopStack.properties;
  return { stackName, template: read(templateFile), stderr };
}

it.each([{}, { fanOut: true, trigger: "eventBridge" }])(
  "deploys the same template under another stackName, with %j",
  async (context) => {
    const [usual, second] = await Promise.all([synth(context), synth({ ...context, stackName: "Second" })]);
    expect([usual.stackName, second.stackName]).toEqual(["HyperloopStack", "Second"]);
    expect(second.template).toEqual(usual.template);
    expect([usual.stderr, second.stderr]).toEqual(["", ""]);
  },
);

it("refuses an empty stackName", async () => {
  expect(await refusalOf({ stackName: "" })).toBe(
    "stackName is empty, as from an unset variable: give a name, or leave it out for HyperloopStack",
  );
});

it("refuses a near miss of a context key, and says which key to write and where to look", async () => {
  const meant = {
    stackname: "stackName",
    "stack-name": "stackName",
    STACK_NAME: "stackName",
    stack: "stackName",
    "fan-out": "fanOut",
    MemorySize: "memorySize",
    timeout: "timeoutSeconds",
    log_retention: "logRetentionDays",
    alarmtopic: "alarmTopicArn",
  };
  const context = Object.fromEntries(Object.keys(meant).map((given) => [given, "60"]));
  const problems = Object.entries(meant).map(([given, key]) => `unknown context key ${given}: write ${key}`);
  expect(await refusalOf(context)).toBe(`${problems.join("; ")} ${SOURCES}`);
});

it("refuses a near miss beside the right key", async () => {
  expect(await refusalOf({ stackName: "Staging", stack: "Test" })).toBe(
    `unknown context key stack: write stackName ${SOURCES}`,
  );
});

it("says nothing of any other context key", async () => {
  const context = {
    environment: "test",
    bucket: "a",
    memory: "512",
    constructor: "a",
    "my-app:timeout": "60",
    timeoutSeconds: "60",
  };
  expect(await synth(context)).toMatchObject({ stderr: "" });
});
