import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith, run } from "../support/command.ts";
import { ROOT } from "../support/inputs.ts";

async function synth(context) {
  const CDK_OUTDIR = folderWith();
  const env = { CDK_OUTDIR, CDK_CONTEXT_JSON: JSON.stringify(context) };
  expect(await run(process.execPath, [join(ROOT, "bin", "app.ts")], { env })).toMatchObject({ code: 0 });
  const read = (name) => JSON.parse(readFileSync(join(CDK_OUTDIR, name), "utf8"));
  const { stackName = "HyperloopStack", templateFile } = read("manifest.json").artifacts.HyperloopStack.properties;
  return { stackName, template: read(templateFile) };
}

it.each([{}, { fanOut: true, trigger: "eventBridge" }])(
  "deploys the same template under another stackName, with %j",
  async (context) => {
    const [usual, second] = await Promise.all([synth(context), synth({ ...context, stackName: "Second" })]);
    expect([usual.stackName, second.stackName]).toEqual(["HyperloopStack", "Second"]);
    expect(second.template).toEqual(usual.template);
  },
);

it("takes an empty stackName for the default", async () => {
  expect((await synth({ stackName: "" })).stackName).toBe("HyperloopStack");
});
