import { App } from "aws-cdk-lib";
import { DEFAULT_STACK } from "../lambda/bucket/settings.ts";
import { HyperloopStack } from "../lib/hyperloop-stack.ts";

new HyperloopStack(new App(), DEFAULT_STACK, { description: "Solves the Hyperloop inputs uploaded to a bucket" });
