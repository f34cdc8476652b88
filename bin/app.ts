import { App } from "aws-cdk-lib";
import { DEFAULT_STACK } from "../lambda/bucket/settings.ts";
import { HyperloopStack } from "../lib/hyperloop-stack.ts";

const app = new App();

const stackName: string | undefined = app.node.tryGetContext("stackName")?.toString();
// An unset variable in a script gives an empty name. A warning of the CDK's own would fail `cdk synth --strict`.
if (stackName === "") console.error(`stackName is empty, so the default is used: ${DEFAULT_STACK}`);

// The construct id stays the same under any `stackName`, since some logical ids are derived from it.
new HyperloopStack(app, DEFAULT_STACK, {
  stackName: stackName || undefined,
  description: "Solves the Hyperloop inputs uploaded to a bucket",
});
