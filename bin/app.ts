import { App } from "aws-cdk-lib";
import { DEFAULT_STACK } from "../lambda/bucket/settings.ts";
import { HyperloopStack } from "../lib/hyperloop-stack.ts";

const app = new App();

// The construct id stays the same under any `stackName`, since some logical ids are derived from it.
new HyperloopStack(app, DEFAULT_STACK, {
  // An empty name, as from an unset CI variable, means the default.
  stackName: app.node.tryGetContext("stackName")?.toString() || undefined,
  description: "Solves the Hyperloop inputs uploaded to a bucket",
});
