import { App } from "aws-cdk-lib";
import { DEFAULT_STACK } from "../lambda/bucket/settings.ts";
import { requireNoNearMiss } from "../lib/context-keys.ts";
import { HyperloopStack } from "../lib/hyperloop-stack.ts";

const app = new App();

// A slip must stop the command, which would otherwise go on with the default stack or a default setting.
requireNoNearMiss(Object.keys(app.node.getAllContext()));
const stackName: string | undefined = app.node.tryGetContext("stackName")?.toString();
if (stackName === "") {
  throw new Error(`stackName is empty, as from an unset variable: give a name, or leave it out for ${DEFAULT_STACK}`);
}

// The construct id stays the same under any `stackName`, since some logical ids are derived from it.
new HyperloopStack(app, DEFAULT_STACK, {
  stackName,
  description: "Solves the Hyperloop inputs uploaded to a bucket",
});
