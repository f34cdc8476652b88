import { HeadBucketCommand, type S3Client } from "@aws-sdk/client-s3";
import { createClient } from "../../lambda/bucket/client.ts";
import { isNamed, statusOf } from "../../lambda/bucket/failure.ts";
import { messageOf } from "../command.ts";
import { codeOf } from "../io.ts";

/** A client that is known to reach the bucket, so that a fault in the set-up is told once, not for each file. */
export async function connect(bucket: string): Promise<S3Client> {
  // On Node 20 the SDK would print a paragraph about its future releases before every result.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const client = createClient({ followRegionRedirects: true });
  try {
    await client.send(new HeadBucketCommand({ Bucket: bucket }));
    return client;
  } catch (error) {
    client.destroy();
    throw new Error(explain(error, bucket));
  }
}

function explain(error: unknown, bucket: string): string {
  const [reason] = (messageOf(error) || `${codeOf(error)}`).split("\n");
  if (isNamed(error, "CredentialsProviderError", "TokenProviderError")) {
    return `no AWS credentials: run "aws configure" or "aws sso login", or set AWS_PROFILE (${reason})`;
  }
  if (reason.includes("Region is missing")) return "no AWS region: set AWS_REGION, or a region in your AWS profile";
  switch (statusOf(error)) {
    case 404:
      return `there is no bucket "${bucket}": use the BucketName that "cdk deploy" printed`;
    case 400:
    case 403:
      return `access to bucket "${bucket}" was refused: check its name, and that your credentials are current and allow s3:ListBucket`;
    default:
      return `cannot reach bucket "${bucket}": check its name, the network, AWS_REGION and AWS_ENDPOINT_URL (${reason})`;
  }
}
