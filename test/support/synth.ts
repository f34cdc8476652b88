import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { App } from "aws-cdk-lib";
import { Match, Template } from "aws-cdk-lib/assertions";
import { afterAll } from "vitest";
import { HyperloopStack } from "../../lib/hyperloop-stack.ts";
import { ROOT } from "./inputs.ts";

const FEATURE_FLAGS = JSON.parse(readFileSync(join(ROOT, "cdk.json"), "utf8")).context;

const assemblies = mkdtempSync(join(tmpdir(), "hyperloop-synth-"));
afterAll(() => rmSync(assemblies, { recursive: true }));

export const newApp = (context = FEATURE_FLAGS) => new App({ context, outdir: mkdtempSync(join(assemblies, "app-")) });

export const newStack = (context) => new HyperloopStack(newApp({ ...FEATURE_FLAGS, ...context }), "HyperloopStack");

export function solverFunctionOf(stack, Handler = "index.handler") {
  const functions = Template.fromStack(stack).findResources("AWS::Lambda::Function", {
    Properties: { Architectures: ["arm64"], Handler },
  });
  return Object.values(functions)[0].Properties;
}

/** The folder that `cdk deploy` would zip and ship. */
export function assetOf(stack) {
  return join(stack.node.root.outdir, `asset.${solverFunctionOf(stack).Code.S3Key.replace(".zip", "")}`);
}

/** What the role of a handler or the state machine may do, as "action resource" lines. A reference stands as its construct id. */
export function permissionsOf(stack, holder = "index.handler") {
  const [machine] = Object.values(Template.fromStack(stack).findResources("AWS::StepFunctions::StateMachine"));
  const arn = holder === "state machine" ? machine.Properties.RoleArn : solverFunctionOf(stack, holder).Role;
  const policies = Template.fromStack(stack).findResources("AWS::IAM::Policy", {
    Properties: { Roles: Match.arrayWith([{ Ref: arn["Fn::GetAtt"][0] }]) },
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

/** The action that S3 asks for, where it is not the operation's own name. */
const ACTIONS = {
  HeadObject: "GetObject",
  CreateMultipartUpload: "PutObject",
  UploadPart: "PutObject",
  UploadPartCopy: "PutObject",
  CompleteMultipartUpload: "PutObject",
};

/** What the requests that a proxy has seen take, in the same form. */
export function permissionsNeeded(requests) {
  const lines = requests.map(
    ({ operation, key }) => `s3:${ACTIONS[operation] ?? operation} Bucket/${key.split("/")[0]}/*`,
  );
  return [...new Set(lines)].sort();
}
