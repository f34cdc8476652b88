import type { CfnBucket, IBucket } from "aws-cdk-lib/aws-s3";

/** A bucket may be imported by its owner's token for its name or ARN, or by the name that the owner gave it. */
export function isSameBucket(a: IBucket, b: IBucket): boolean {
  if (a.bucketName === b.bucketName || a.bucketArn === b.bucketArn) return true;
  return givenNameOf(a) === b.bucketName || givenNameOf(b) === a.bucketName;
}

/** The `bucketName` prop of a bucket that the app makes. Its `bucketName` attribute is a token all the same. */
function givenNameOf(bucket: IBucket): string | undefined {
  return (bucket.node.tryFindChild("Resource") as CfnBucket | undefined)?.bucketName;
}
