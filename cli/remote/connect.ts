import { HeadBucketCommand, type S3Client, type S3ServiceException } from "@aws-sdk/client-s3";
import { createClient } from "../../lambda/bucket/client.ts";
import { permissionFor, statusOf } from "../../lambda/bucket/failure.ts";
import type { Session } from "./session.ts";

/** A client that is known to reach the bucket, in the bucket's own region. */
export async function connect(bucket: string, session: Session): Promise<S3Client> {
  const usual = createClient(session.config);
  // As in the AWS CLI: a server of one's own seldom has a host name for each bucket.
  const forcePathStyle = Boolean(await usual.config.serviceConfiguredEndpoint?.());
  const target = `bucket "${bucket}"`;

  for (let region = session.config.region, isRedirected = false; ; isRedirected = true) {
    const client = createClient({ ...session.config, region, forcePathStyle });
    let elsewhere: string | undefined;
    const lookForBucket = (): Promise<unknown> =>
      client.send(new HeadBucketCommand({ Bucket: bucket })).catch((error: S3ServiceException) => {
        const named = error.$response?.headers["x-amz-bucket-region"];
        if (named && named !== region && !isRedirected) elsewhere = named;
        else throw error;
      });
    await session.retry(lookForBucket, { target, permission: permissionFor("HeadBucket") }).catch((error: unknown) => {
      if (statusOf(error) !== 404) throw error;
      throw new Error(`there is no bucket "${bucket}": use the BucketName that "cdk deploy" printed`);
    });
    if (elsewhere === undefined) {
      client.middlewareStack.add(
        session.persist((operation) => ({ target, permission: permissionFor(operation) })),
        { priority: "high" },
      );
      return client;
    }
    region = elsewhere;
  }
}
