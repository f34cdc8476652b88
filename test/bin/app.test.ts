import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith, run } from "../support/command.ts";
import { ROOT } from "../support/inputs.ts";

async function synth(context) {
  const CDK_OUTDIR = folderWith();
  const env = { CDK_OUTDIR, CDK_CONTEXT_JSON: JSON.stringify(context) };
  const { code, stdout, stderr } = await run(process.execPath, [join(ROOT, "bin", "app.ts")], { env });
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

it("takes an empty stackName for the default, and says so", async () => {
  expect(await synth({ stackName: "" })).toMatchObject({
    stackName: "HyperloopStack",
    stderr: "stackName is empty, so the default is used: HyperloopStack\n",
  });
});

it("says which context key to use in place of a near miss, and deploys the same template", async () => {
  const meant = {
    fanout: "fanOut",
    MemorySize: "memorySize",
    STACKNAME: "stackName",
    timeout: "timeoutSeconds",
    logRetention: "logRetentionDays",
    alarmtopic: "alarmTopicArn",
  };
  const context = Object.fromEntries(Object.keys(meant).map((given) => [given, "60"]));
  const [usual, mistaken] = await Promise.all([synth({}), synth(context)]);
  const lines = Object.entries(meant).map(([given, key]) => `the context key ${given} is ignored: use ${key}\n`);
  expect(mistaken).toEqual({ ...usual, stderr: lines.join("") });
});

it("says nothing of any other context key", async () => {
  const context = { bucket: "a", memory: "512", constructor: "a", "my-app:timeout": "60", timeoutSeconds: "60" };
  expect(await synth(context)).toMatchObject({ stderr: "" });
});
