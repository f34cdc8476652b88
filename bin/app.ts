import { App } from "aws-cdk-lib";
import { HyperloopStack } from "../lib/hyperloop-stack.ts";

new HyperloopStack(new App(), "HyperloopStack", { description: "Solves the Hyperloop inputs uploaded to a bucket" });
