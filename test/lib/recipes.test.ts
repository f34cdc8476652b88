// Synthesizes the recipes of docs/library.md, as they stand there.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PropertyInjectors, Stack } from "aws-cdk-lib";
import { Annotations, Match, Template } from "aws-cdk-lib/assertions";
import { Vpc } from "aws-cdk-lib/aws-ec2";
import { Rule } from "aws-cdk-lib/aws-events";
import { SqsQueue } from "aws-cdk-lib/aws-events-targets";
import * as lambda from "aws-cdk-lib/aws-lambda";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { BucketDeployment, Source } from "aws-cdk-lib/aws-s3-deployment";
import { SqsDestination } from "aws-cdk-lib/aws-s3-notifications";
import { Queue } from "aws-cdk-lib/aws-sqs";
import { AwsSolutionsChecks } from "cdk-nag";
import { describe, expect, it } from "vitest";
import { Hyperloop } from "../../lib/index.ts";
import { ROOT } from "../support/inputs.ts";
import { newApp, permissionsOf, solverFunctionOf } from "../support/synth.ts";

const PAGE = readFileSync(join(ROOT, "docs", "library.md"), "utf8");
const IMPORTS = { Hyperloop, PropertyInjectors, Rule, SqsDestination, SqsQueue, lambda };

function runRecipe(heading, index, variables) {
  const [section] = PAGE.split(`### ${heading}\n`)[1].split("\n#");
  const [, code] = [...section.matchAll(/```ts\n(.*?)```/gs)][index];
  const scope = { ...IMPORTS, ...variables };
  new Function(...Object.keys(scope), code)(...Object.values(scope));
}

function expectNoMessages(stack) {
  const annotations = Annotations.fromStack(stack);
  for (const find of ["findInfo", "findWarning"]) expect(annotations[find]("*", Match.anyValue())).toEqual([]);
}

describe("the recipe for reacting to results", () => {
  const under = (Value) => ({ Events: ["s3:ObjectCreated:*"], Filter: { Key: { FilterRules: [{ Value }] } } });

  it("keeps the trigger in the construct's own bucket", () => {
    const stack = new Stack(newApp(), "A");
    runRecipe("Reacting to results", 0, { stack, queue: new Queue(stack, "Queue") });
    Template.fromStack(stack).hasResourceProperties("Custom::S3BucketNotifications", {
      NotificationConfiguration: {
        LambdaFunctionConfigurations: [under("input/"), { ...under("input/"), Events: ["s3:ObjectRemoved:Delete"] }],
        QueueConfigurations: [under("output/"), under("errors/")],
      },
    });
    expectNoMessages(stack);
  });

  it("leaves the notifications of another stack's bucket alone", () => {
    const storage = new Stack(newApp(), "Storage");
    const stack = new Stack(storage.node.root, "A");
    runRecipe("Reacting to results", 1, {
      stack,
      bucket: new Bucket(storage, "Data"),
      queue: new Queue(stack, "Queue"),
    });
    Template.fromStack(storage).resourceCountIs("Custom::S3BucketNotifications", 0);
    const template = Template.fromStack(stack);
    template.hasResourceProperties("Custom::S3BucketNotifications", {
      NotificationConfiguration: { EventBridgeConfiguration: {} },
    });
    template.hasResourceProperties("AWS::Events::Rule", {
      EventPattern: {
        source: ["aws.s3"],
        "detail-type": ["Object Created"],
        detail: { object: { key: [{ prefix: "output/" }, { prefix: "errors/" }] } },
      },
      Targets: [{ Arn: { "Fn::GetAtt": [Match.stringLikeRegexp("^Queue"), "Arn"] } }],
    });
    expectNoMessages(stack);
  });
});

describe("the recipe for a VPC", () => {
  const plain = new Stack(newApp(), "A");
  new Hyperloop(plain, "Hyperloop", { fanOut: true });

  const stack = new Stack(newApp(), "A");
  runRecipe("Other settings of the functions", 0, { stack, vpc: new Vpc(stack, "Vpc") });
  const hyperloop = new Hyperloop(stack, "Hyperloop", { fanOut: true });

  it.each(["index.handler", "index.step"])("lets %s manage network interfaces, and grants no more", (handler) => {
    expect(solverFunctionOf(stack, handler)).toMatchObject({ VpcConfig: {} });
    const usual = permissionsOf(plain, handler);
    expect(usual.join()).not.toContain("ec2:");
    expect(permissionsOf(stack, handler)).toEqual([
      "ec2:AssignPrivateIpAddresses *",
      "ec2:CreateNetworkInterface *",
      "ec2:DeleteNetworkInterface *",
      "ec2:DescribeNetworkInterfaces *",
      "ec2:DescribeSubnets *",
      "ec2:UnassignPrivateIpAddresses *",
      ...usual,
    ]);
    expect(JSON.stringify(Template.fromStack(stack))).not.toContain("AWSLambdaVPCAccessExecutionRole");
  });

  it.each([false, true])("has each function wait for that policy, with the CDK's flag for new policies %s", (isSet) => {
    const stack = new Stack(newApp({ "@aws-cdk/aws-lambda:createNewPoliciesWithAddToRolePolicy": isSet }), "A");
    runRecipe("Other settings of the functions", 0, { stack, vpc: new Vpc(stack, "Vpc") });
    new Hyperloop(stack, "Hyperloop", { fanOut: true });

    const template = Template.fromStack(stack);
    const policies = Object.entries(template.findResources("AWS::IAM::Policy"));
    const networkPolicies = policies.filter(([, policy]) => JSON.stringify(policy).includes("ec2:"));
    expect(networkPolicies).toHaveLength(2);
    for (const [id] of networkPolicies)
      template.hasResource("AWS::Lambda::Function", { DependsOn: Match.arrayWith([id]) });
  });

  it("leaves the user's functions and the CDK's helpers outside it", () => {
    const stack = new Stack(newApp(), "A");
    runRecipe("Other settings of the functions", 0, { stack, vpc: new Vpc(stack, "Vpc") });
    const { bucket } = new Hyperloop(stack, "Hyperloop", { fanOut: true });
    const code = lambda.Code.fromInline("exports.handler = async () => {};");
    new lambda.Function(stack, "HyperloopMonitor", {
      code,
      handler: "index.handler",
      runtime: lambda.Runtime.NODEJS_24_X,
    });
    new BucketDeployment(stack, "Inputs", { sources: [Source.data("input/a.txt", "0")], destinationBucket: bucket });

    const inVpc = Template.fromStack(stack).findResources("AWS::Lambda::Function", { Properties: { VpcConfig: {} } });
    expect(Object.keys(inVpc)).toEqual([
      expect.stringMatching(/^HyperloopFunction/),
      expect.stringMatching(/^HyperloopFanOutFunction/),
    ]);
  });

  it("passes cdk-nag's AwsSolutions pack", () => {
    expect(new AwsSolutionsChecks().validateScope(hyperloop).violations).toEqual([]);
  });
});
