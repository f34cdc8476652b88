import { Stack, Validations } from "aws-cdk-lib";
import type { Function as LambdaFunction } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";

/** The construct's exceptions to cdk-nag's AwsSolutions pack, each on the one resource that it concerns. */
export function acknowledgeFindings(hyperloop: Construct): void {
  const acknowledge = (resource: Construct | undefined, rule: string, reason: string): void => {
    // An older CDK has no way to acknowledge a finding.
    if (resource) Validations?.of(resource).acknowledge?.({ id: `AwsSolutions-${rule}`, reason });
  };
  const child = (id: string): Construct | undefined => hyperloop.node.tryFindChild(id);
  const notificationsHelper = Stack.of(hyperloop).node.children.find(({ node }) =>
    node.id.startsWith("BucketNotificationsHandler"),
  );

  acknowledge(
    child("Bucket"),
    "S1",
    "Access logs need a second bucket, and the function logs every file. Pass a bucket of your own to have them.",
  );
  const fanOut = child("FanOut");
  for (const owner of [hyperloop, fanOut]) {
    const solver = owner?.node.tryFindChild("Function") as LambdaFunction | undefined;
    const wildcards = ["Users choose the files' names, so each object grant ends in a wildcard under one prefix."];
    if (solver?.isBoundToVpc) wildcards.push("Lambda needs the actions on network interfaces for all resources.");
    acknowledge(owner?.node.tryFindChild("Role"), "IAM5", wildcards.join(" "));
    acknowledge(
      solver,
      "L1",
      "The runtime is pinned to the Node major on which the memory use is measured and tested.",
    );
  }
  const stateMachine = fanOut?.node.tryFindChild("StateMachine");
  acknowledge(stateMachine, "IAM5", "The CDK lets a task invoke every version of its one function.");
  acknowledge(stateMachine, "SF1", "Step Functions keeps each execution's history, and the last step logs the file.");
  acknowledge(stateMachine, "SF2", "The history has every step's time, and tracing needs a grant on all resources.");
  acknowledge(child("Failures"), "SQS3", "This queue is itself where failed events end up.");
  acknowledge(
    notificationsHelper,
    "IAM4",
    "The CDK's own helper, which sets the trigger at deploy time, logs through the managed basic policy.",
  );
}
