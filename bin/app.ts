import { App } from "aws-cdk-lib";
import { DEFAULT_STACK } from "../lambda/bucket/settings.ts";
import { intendedKey } from "../lib/context-keys.ts";
import { HyperloopStack } from "../lib/hyperloop-stack.ts";

const app = new App();

// These messages go to standard error, since a warning of the CDK's own would fail `cdk synth --strict`.
for (const given of Object.keys(app.node.getAllContext())) {
  const intended = intendedKey(given);
  if (intended && intended !== given) console.error(`the context key ${given} is ignored: use ${intended}`);
}

const stackName: string | undefined = app.node.tryGetContext("stackName")?.toString();
// An unset variable in a script gives an empty name.
if (stackName === "") console.error(`stackName is empty, so the default is used: ${DEFAULT_STACK}`);

// The construct id stays the same under any `stackName`, since some logical ids are derived from it.
new HyperloopStack(app, DEFAULT_STACK, {
  stackName: stackName || undefined,
  description: "Solves the Hyperloop inputs uploaded to a bucket",
});
