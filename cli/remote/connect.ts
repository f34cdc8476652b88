import { HeadBucketCommand, type S3Client, type S3ServiceException } from "@aws-sdk/client-s3";
import { createClient } from "../../lambda/bucket/client.ts";
import { permissionFor, statusOf } from "../../lambda/bucket/failure.ts";
import { persistOnObjects } from "./object-faults.ts";
import type { Session } from "./session.ts";

/** A client that is known to reach the bucket, in the bucket's own region. */
export async function connect(bucket: string, session: Session): Promise<S3Client> {
  // As in the AWS CLI: a server of one's own seldom has a host name for each bucket.
  const forcePathStyle = Boolean(await createClient(session.config).config.serviceConfiguredEndpoint?.());
  const config = { ...session.config, forcePathStyle };
  const target = `bucket "${bucket}"`;

  const lookForBucket = (): Promise<unknown> => createClient(config).send(new HeadBucketCommand({ Bucket: bucket }));
  const followRedirect = (error: S3ServiceException): Promise<unknown> => {
    const region = error.$response?.headers["x-amz-bucket-region"];
    if (!region || region === config.region) throw error;
    config.region = region;
    return lookForBucket();
  };
  await session
    .retry(() => lookForBucket().catch(followRedirect), { target, permission: permissionFor("HeadBucket") })
    .catch((error: unknown) => {
      if (statusOf(error) !== 404) throw error;
      throw new Error(`there is no bucket "${bucket}": use the BucketName that "cdk deploy" printed`);
    });

  const client = createClient(config);
  client.middlewareStack.add(persistOnObjects(session, target, lookForBucket), { priority: "high" });
  return client;
}
