import { Stack } from "aws-cdk-lib";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import { Bucket, EventType, type IBucket } from "aws-cdk-lib/aws-s3";
import { LambdaDestination } from "aws-cdk-lib/aws-s3-notifications";
import type { Construct } from "constructs";

/** For each stack, by bucket name: the reference to the bucket that holds the stack's triggers on it. */
const sources = new WeakMap<Stack, Map<string, IBucket>>();

/**
 * Has S3 invoke the function for each upload under a prefix.
 *
 * Deleting one of the CDK's notification resources removes all of its stack's triggers from the bucket. So the
 * constructs of a stack share one for each bucket, and it stays with the first of them: under a new id it would
 * be deleted on the next deploy.
 */
export function triggerOnUpload(scope: Construct & { bucket: IBucket; function: IFunction }, prefix: string): void {
  const stack = Stack.of(scope);
  const known = sources.get(stack) ?? new Map<string, IBucket>();
  const source = known.get(scope.bucket.bucketName) ?? inStackOf(scope, scope.bucket);
  sources.set(stack, known.set(scope.bucket.bucketName, source));
  source.addEventNotification(EventType.OBJECT_CREATED, new LambdaDestination(scope.function), { prefix });
}

/** A notification lives in its bucket's stack. For a bucket of another stack that would be a cycle. */
function inStackOf(scope: Construct, bucket: IBucket): IBucket {
  if (Stack.of(bucket) === Stack.of(scope)) return bucket;
  return Bucket.fromBucketAttributes(scope, "Source", { bucketName: bucket.bucketName, bucketArn: bucket.bucketArn });
}
