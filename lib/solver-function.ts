import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, Code, type FunctionOptions, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import type { ILogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import { prefixEnvironment } from "../lambda/bucket/settings.ts";
import { HEAP_ENVIRONMENT } from "../lambda/v8/heap.ts";
import type { Settings } from "./settings.ts";

/** The folder of the prebuilt bundles: in the package around this file or, if an app has bundled that, in the app's. */
function findBundles(): string {
  for (const folder of [(): string => dirname(import.meta.dirname), process.cwd]) {
    try {
      return dirname(createRequire(join(folder(), "package.json")).resolve("hyperloop/cdk"));
    } catch {}
  }
  throw new Error(
    'cannot find the function\'s code: keep the package "hyperloop" installed, and mark it as external in your bundler',
  );
}

/** A function that runs the solver's bundle, as the children `Function` and `Role` of a scope. It may only log. */
export function solverFunction(
  scope: Construct,
  { prefixes, memorySize, timeout, slicing }: Settings,
  options: FunctionOptions & { readonly handler: string; readonly logGroup: ILogGroup },
): LambdaFunction {
  const solver = new LambdaFunction(scope, "Function", {
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    code: Code.fromAsset(join(findBundles(), slicing ? "fan-out" : "function")),
    memorySize,
    timeout,
    environment: { ...prefixEnvironment(prefixes), ...HEAP_ENVIRONMENT },
    // The default role could write to every log group of the account.
    role: new Role(scope, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") }),
    ...options,
  });
  options.logGroup.grantWrite(solver);
  return solver;
}
