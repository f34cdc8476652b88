import { Stack } from "aws-cdk-lib";
import { Rule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import { Bucket, EventType, type IBucket } from "aws-cdk-lib/aws-s3";
import { LambdaDestination } from "aws-cdk-lib/aws-s3-notifications";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import type { ResolvedProps } from "./resolve-props.ts";
import { warnOfTriggerAtRisk } from "./trigger-risk.ts";

/** What `sharedReference` has returned, by stack and then by bucket name. */
const referencesByStack = new WeakMap<Stack, Map<string, IBucket>>();

type TriggerScope = Construct & { bucket: IBucket; function: IFunction; failureQueue: IQueue };

/** Has the function invoked for each upload under the input prefix, and for each deletion that may undo one. */
export function addTrigger(
  scope: TriggerScope,
  { trigger, prefixes }: ResolvedProps,
  { ownsBucket }: { ownsBucket: boolean },
): void {
  const prefix = prefixes.input;
  const bucket = sharedReference(scope);
  warnOfTriggerAtRisk(scope, bucket, trigger);
  if (trigger === "notification") {
    const destination = new LambdaDestination(scope.function);
    bucket.addEventNotification(EventType.OBJECT_CREATED, destination, { prefix });
    // On a bucket that is passed in, this rule could clash with the owner's, and adding it would rewrite theirs.
    if (ownsBucket) bucket.addEventNotification(EventType.OBJECT_REMOVED_DELETE, destination, { prefix });
    return;
  }
  bucket.enableEventBridgeNotification();
  new Rule(scope, "Uploads", {
    eventPattern: {
      source: ["aws.s3"],
      detailType: ["Object Created", "Object Deleted"],
      detail: { bucket: { name: [scope.bucket.bucketName] }, object: { key: [{ prefix }] } },
    },
    targets: [new LambdaFunction(scope.function, { deadLetterQueue: scope.failureQueue })],
  });
}

/**
 * The reference to the bucket on which to add notifications. The CDK makes one custom resource for each reference, and
 * deleting any of those removes all of the stack's notifications from the bucket. So the constructs of a stack share
 * one reference for each bucket. The shared reference belongs to the first of those constructs, and must stay there:
 * anywhere else its custom resource would get a new logical id, and the next deploy would delete the old one.
 */
function sharedReference(hyperloop: TriggerScope): IBucket {
  const stack = Stack.of(hyperloop);
  const { bucketName } = hyperloop.bucket;
  const references = referencesByStack.get(stack) ?? new Map<string, IBucket>();
  referencesByStack.set(stack, references);

  const reference = references.get(bucketName) ?? referenceInOwnStack(hyperloop, hyperloop.bucket);
  references.set(bucketName, reference);
  return reference;
}

/**
 * The CDK puts a notification in its bucket's stack. For a bucket of another stack, each stack would then depend on the
 * other, so that bucket is imported here under the id `Source`.
 */
function referenceInOwnStack(scope: Construct, bucket: IBucket): IBucket {
  if (Stack.of(bucket) === Stack.of(scope)) return bucket;
  return Bucket.fromBucketAttributes(scope, "Source", { bucketName: bucket.bucketName, bucketArn: bucket.bucketArn });
}
