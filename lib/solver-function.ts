import { Grant, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, Code, type FunctionOptions, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import type { ILogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import { prefixEnvironment } from "../lambda/bucket/settings.ts";
import { HEAP_ENVIRONMENT } from "../lambda/v8/heap.ts";
import { findFunctionCode } from "./function-code.ts";
import { makeAssetReadable } from "./readable-asset.ts";
import type { ResolvedProps } from "./resolve-props.ts";

/** What Lambda needs to put a function in a VPC. AWS's managed policy for that could also write to every log group. */
const NETWORK_INTERFACE_ACTIONS = [
  "ec2:CreateNetworkInterface",
  "ec2:DescribeNetworkInterfaces",
  "ec2:DescribeSubnets",
  "ec2:DeleteNetworkInterface",
  "ec2:AssignPrivateIpAddresses",
  "ec2:UnassignPrivateIpAddresses",
];

/** Adds a `Function` that runs the solver's bundle to a scope, and its `Role`, which so far may not use the bucket. */
export function createSolverFunction(
  scope: Construct,
  { prefixes, memorySize, timeout, slicing }: ResolvedProps,
  options: FunctionOptions & { readonly handler: string; readonly logGroup: ILogGroup },
): LambdaFunction {
  const solver = new LambdaFunction(scope, "Function", {
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    code: Code.fromAsset(findFunctionCode(slicing ? "fan-out" : "function")),
    memorySize,
    timeout,
    environment: { ...prefixEnvironment(prefixes), ...HEAP_ENVIRONMENT },
    // The default role could write to every log group of the account.
    role: new Role(scope, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") }),
    ...options,
  });
  makeAssetReadable(solver);
  options.logGroup.grantWrite(solver);
  // A property injector can set a VPC. The CDK grants this only to a role that it makes itself.
  if (solver.isBoundToVpc) {
    // Under a feature flag, `addToRolePolicy` would make a separate policy, which the function does not wait for.
    Grant.addToPrincipal({ grantee: solver, actions: NETWORK_INTERFACE_ACTIONS, resourceArns: ["*"] });
  }
  return solver;
}
