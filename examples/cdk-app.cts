// The construct in an app of your own, working in a bucket that already exists.
import { App, CfnOutput, Duration, Stack } from "aws-cdk-lib";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Hyperloop } from "hyperloop/cdk";

const stack = new Stack(new App(), "Routes");

const hyperloop = new Hyperloop(stack, "Hyperloop", {
  bucket: Bucket.fromBucketName(stack, "Data", "my-data"),
  inputPrefix: "routes/in/",
  outputPrefix: "routes/out/",
  errorsPrefix: "routes/errors/",
  memorySize: 512,
  timeout: Duration.minutes(5),
});

// By these outputs, "hyperloop status --stack Routes" and the other commands find the deployment.
new CfnOutput(stack, "BucketName", { value: hyperloop.bucket.bucketName });
new CfnOutput(stack, "FunctionName", { value: hyperloop.function.functionName });
new CfnOutput(stack, "InputPrefix", { value: hyperloop.prefixes.input });
new CfnOutput(stack, "OutputPrefix", { value: hyperloop.prefixes.output });
new CfnOutput(stack, "ErrorsPrefix", { value: hyperloop.prefixes.errors });

// docs/operations.md finds the log and the failure queue by these.
new CfnOutput(stack, "LogGroupName", { value: hyperloop.logGroup.logGroupName });
new CfnOutput(stack, "FailureQueueUrl", { value: hyperloop.failureQueue.queueUrl });
