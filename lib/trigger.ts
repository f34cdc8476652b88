import { Stack } from "aws-cdk-lib";
import { Rule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import { Bucket, EventType, type IBucket } from "aws-cdk-lib/aws-s3";
import { LambdaDestination } from "aws-cdk-lib/aws-s3-notifications";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import type { Settings } from "./settings.ts";

/** For each stack, by bucket name: the reference to the bucket that holds the stack's triggers on it. */
const sources = new WeakMap<Stack, Map<string, IBucket>>();

type Parts = Construct & { bucket: IBucket; function: IFunction; failureQueue: IQueue };

/** Has the function invoked for each upload under the input prefix. */
export function triggerOnUpload(scope: Parts, { trigger, prefixes: { input: prefix } }: Settings): void {
  const source = sourceOf(scope);
  if (trigger === "notification") {
    source.addEventNotification(EventType.OBJECT_CREATED, new LambdaDestination(scope.function), { prefix });
    return;
  }
  source.enableEventBridgeNotification();
  new Rule(scope, "Uploads", {
    eventPattern: {
      source: ["aws.s3"],
      detailType: ["Object Created"],
      detail: { bucket: { name: [scope.bucket.bucketName] }, object: { key: [{ prefix }] } },
    },
    targets: [new LambdaFunction(scope.function, { deadLetterQueue: scope.failureQueue })],
  });
}

/**
 * Deleting one of the CDK's notification resources removes all of its stack's triggers from the bucket. So the
 * constructs of a stack share one for each bucket, and it stays with the first of them: under a new id it would
 * be deleted on the next deploy.
 */
function sourceOf(scope: Parts): IBucket {
  const stack = Stack.of(scope);
  const known = sources.get(stack) ?? new Map<string, IBucket>();
  const source = known.get(scope.bucket.bucketName) ?? inStackOf(scope, scope.bucket);
  sources.set(stack, known.set(scope.bucket.bucketName, source));
  return source;
}

/** A notification lives in its bucket's stack. For a bucket of another stack that would be a cycle. */
function inStackOf(scope: Construct, bucket: IBucket): IBucket {
  if (Stack.of(bucket) === Stack.of(scope)) return bucket;
  return Bucket.fromBucketAttributes(scope, "Source", { bucketName: bucket.bucketName, bucketArn: bucket.bucketArn });
}
