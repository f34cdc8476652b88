import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { App } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { afterAll } from "vitest";
import { HyperloopStack } from "../../lib/hyperloop-stack.ts";
import { ROOT } from "./inputs.ts";

const FEATURE_FLAGS = JSON.parse(readFileSync(join(ROOT, "cdk.json"), "utf8")).context;

const assemblies = mkdtempSync(join(tmpdir(), "hyperloop-synth-"));
afterAll(() => rmSync(assemblies, { recursive: true }));

export const newApp = (context = FEATURE_FLAGS) => new App({ context, outdir: mkdtempSync(join(assemblies, "app-")) });

export const newStack = (context) => new HyperloopStack(newApp({ ...FEATURE_FLAGS, ...context }), "HyperloopStack");

export function solverFunctionOf(stack) {
  const functions = Template.fromStack(stack).findResources("AWS::Lambda::Function", {
    Properties: { Architectures: ["arm64"] },
  });
  return Object.values(functions)[0].Properties;
}

/** The folder that `cdk deploy` would zip and ship. */
export function assetOf(stack) {
  return join(stack.node.root.outdir, `asset.${solverFunctionOf(stack).Code.S3Key.replace(".zip", "")}`);
}

/** What the function's role may do, as "action resource" lines. A reference stands as its construct id. */
export function permissionsOf(stack) {
  const role = solverFunctionOf(stack).Role["Fn::GetAtt"][0];
  const policies = Template.fromStack(stack).findResources("AWS::IAM::Policy", {
    Properties: { Roles: [{ Ref: role }] },
  });
  const spell = (value) => {
    if (typeof value === "string") return value;
    if (value["Fn::Join"]) return value["Fn::Join"][1].map(spell).join("");
    return (value["Fn::GetAtt"]?.[0] ?? value.Ref ?? "Imported").replace(/^Hyperloop|[0-9A-F]{8}$/g, "");
  };
  return Object.values(policies)
    .flatMap(({ Properties }) => Properties.PolicyDocument.Statement)
    .flatMap(({ Action, Resource }) =>
      [Action].flat().flatMap((action) => [Resource].flat().map((resource) => `${action} ${spell(resource)}`)),
    )
    .sort();
}
