// The construct in an app of your own, working in a bucket that already exists.
import { App, Duration, Stack } from "aws-cdk-lib";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Hyperloop } from "hyperloop/cdk";

const stack = new Stack(new App(), "Routes");

new Hyperloop(stack, "Hyperloop", {
  bucket: Bucket.fromBucketName(stack, "Data", "my-data"),
  inputPrefix: "routes/in/",
  outputPrefix: "routes/out/",
  errorsPrefix: "routes/errors/",
  memorySize: 512,
  timeout: Duration.minutes(5),
});
