import { Annotations, Match, Template } from "aws-cdk-lib/assertions";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { AwsSolutionsChecks } from "cdk-nag";
import { describe, expect, it } from "vitest";
import { newStack, solverFunctionOf } from "../support/synth.ts";

const stack = newStack();
const template = Template.fromStack(stack);
const idOf = (type) => Object.keys(template.findResources(type))[0];
const deniesPlainHttp = {
  PolicyDocument: { Statement: [{ Effect: "Deny", Condition: { Bool: { "aws:SecureTransport": "false" } } }] },
};

describe("the stack", () => {
  it("never changes the bucket's logical id, which would replace the users' bucket", () => {
    expect(Object.keys(template.findResources("AWS::S3::Bucket"))).toEqual(["HyperloopBucket5ACD32FA"]);
    template.hasOutput("BucketName", { Value: { Ref: idOf("AWS::S3::Bucket") } });
  });

  it("tells the command line its function and its prefixes", () => {
    const { Outputs } = Template.fromStack(newStack({ outputPrefix: "done/" })).toJSON();
    expect(Outputs).toMatchObject({
      FunctionName: { Value: { Ref: expect.stringMatching(/^HyperloopFunction/) } },
      InputPrefix: { Value: "input/" },
      OutputPrefix: { Value: "done/" },
      ErrorsPrefix: { Value: "errors/" },
    });
  });

  it("gives the generated name of its log group", () => {
    template.hasOutput("LogGroupName", { Value: { Ref: Match.stringLikeRegexp("^HyperloopLogs") } });
  });

  it("has a private, encrypted, TLS-only bucket that outlives it and sheds abandoned uploads", () => {
    template.hasResource("AWS::S3::Bucket", {
      DeletionPolicy: "Retain",
      UpdateReplacePolicy: "Retain",
      Properties: {
        PublicAccessBlockConfiguration: {
          BlockPublicAcls: true,
          BlockPublicPolicy: true,
          IgnorePublicAcls: true,
          RestrictPublicBuckets: true,
        },
        BucketEncryption: {
          ServerSideEncryptionConfiguration: [{ ServerSideEncryptionByDefault: { SSEAlgorithm: "AES256" } }],
        },
        LifecycleConfiguration: {
          Rules: [{ Status: "Enabled", AbortIncompleteMultipartUpload: { DaysAfterInitiation: 1 } }],
        },
      },
    });
    template.hasResourceProperties("AWS::S3::BucketPolicy", deniesPlainHttp);
  });

  const EVERYWHERE = {
    Status: "Enabled",
    AbortIncompleteMultipartUpload: { DaysAfterInitiation: 1 },
    NoncurrentVersionExpiration: { NoncurrentDays: 90 },
    ExpiredObjectDeleteMarker: true,
  };
  const UNDER_WORK_PREFIX = {
    Status: "Enabled",
    Prefix: "work/",
    ExpirationInDays: 2,
    NoncurrentVersionExpiration: { NoncurrentDays: 1 },
  };

  it.each([
    [{}, [EVERYWHERE]],
    [{ fanOut: true, workPrefix: "work/" }, [EVERYWHERE, UNDER_WORK_PREFIX]],
  ])(
    "with %j keeps old versions for 90 days, and lets no current object but a work object expire",
    (context, Rules) => {
      const { Properties } = Template.fromStack(newStack(context)).toJSON().Resources[idOf("AWS::S3::Bucket")];
      expect(Properties.VersioningConfiguration).toEqual({ Status: "Enabled" });
      expect(Properties.LifecycleConfiguration).toEqual({ Rules });
    },
  );

  it("has a 128 MB arm64 Node 24 function with a log group of its own", () => {
    const LoggingConfig = { LogGroup: { Ref: idOf("AWS::Logs::LogGroup") } };
    expect(solverFunctionOf(stack)).toMatchObject({
      MemorySize: 128,
      Runtime: "nodejs24.x",
      Timeout: 900,
      Handler: "index.handler",
      LoggingConfig,
    });
    expect(solverFunctionOf(stack)).not.toHaveProperty("ReservedConcurrentExecutions");
    template.hasResourceProperties("AWS::Logs::LogGroup", { RetentionInDays: 30 });
  });

  it("is triggered by every kind of upload and by a deleted version, under input/ only", () => {
    const Filter = { Key: { FilterRules: [{ Name: "prefix", Value: "input/" }] } };
    template.hasResourceProperties("Custom::S3BucketNotifications", {
      NotificationConfiguration: {
        LambdaFunctionConfigurations: [
          { Events: ["s3:ObjectCreated:*"], Filter },
          { Events: ["s3:ObjectRemoved:Delete"], Filter },
        ],
      },
    });
    template.resourceCountIs("AWS::Lambda::Permission", 1);
  });

  it("sends an event that fails three times to an encrypted queue with an alarm", () => {
    const queue = idOf("AWS::SQS::Queue");
    template.hasResourceProperties("AWS::Lambda::EventInvokeConfig", {
      MaximumRetryAttempts: 2,
      MaximumEventAgeInSeconds: 21_600,
      DestinationConfig: { OnFailure: { Destination: { "Fn::GetAtt": [queue, "Arn"] } } },
    });
    template.hasResourceProperties("AWS::SQS::Queue", {
      SqsManagedSseEnabled: true,
      MessageRetentionPeriod: 14 * 86_400,
    });
    template.hasResourceProperties("AWS::SQS::QueuePolicy", deniesPlainHttp);
    template.hasResourceProperties("AWS::CloudWatch::Alarm", {
      MetricName: "ApproximateNumberOfMessagesVisible",
      Dimensions: [{ Value: { "Fn::GetAtt": [queue, "QueueName"] } }],
      ComparisonOperator: "GreaterThanOrEqualToThreshold",
      Threshold: 1,
    });
  });

  it("synthesizes with no warning", () => {
    expect(Annotations.fromStack(stack).findWarning("*", Match.anyValue())).toEqual([]);
  });
});

describe("cdk-nag's AwsSolutions pack", () => {
  const findings = (checked) =>
    new AwsSolutionsChecks().validateScope(checked).violations.map(({ ruleName }) => ruleName);

  it.each([
    {},
    { fanOut: true },
    { trigger: "eventBridge" },
    { trigger: "eventBridge", fanOut: true },
    { removalPolicy: "destroy", alarmTopicArn: "arn:aws:sns:us-east-1:111111111111:alerts" },
  ])("passes with the context %j", (context) => {
    expect(findings(newStack(context))).toEqual([]);
  });

  it("still finds a fault in a resource beside the construct", () => {
    const careless = newStack();
    new Bucket(careless, "Careless");
    expect(findings(careless)).toContain("AwsSolutions-S1");
  });
});

describe("context", () => {
  it("sets the common settings, as text from the command line or numbers from cdk.json", () => {
    const alarmTopicArn = "arn:aws:sns:us-east-1:111111111111:alerts";
    const custom = newStack({
      memorySize: "512",
      timeoutSeconds: 60,
      logRetentionDays: "7",
      removalPolicy: "destroy",
      alarmTopicArn,
    });
    expect(solverFunctionOf(custom)).toMatchObject({ MemorySize: 512, Timeout: 60 });
    Template.fromStack(custom).hasResourceProperties("AWS::Logs::LogGroup", { RetentionInDays: 7 });
    Template.fromStack(custom).hasResourceProperties("AWS::CloudWatch::Alarm", { AlarmActions: [alarmTopicArn] });
    expect(Template.fromStack(custom).findResources("AWS::S3::Bucket")).toMatchObject({
      [idOf("AWS::S3::Bucket")]: { DeletionPolicy: "Delete" },
    });
  });

  it.each([
    [{ memorySize: "lots" }, 'memorySize must be a whole number, found "lots"'],
    [{ memorySize: "64" }, "from 128 to 10240"],
    [{ timeoutSeconds: "901" }, "from 5 to 900"],
    [{ logRetentionDays: "2" }, "one of 1, 3, 5, 7"],
    [{ trigger: "sqs" }, 'trigger must be "notification" or "eventBridge", found "sqs"'],
    [{ trigger: "" }, 'trigger must be "notification" or "eventBridge", found ""'],
    [{ removalPolicy: "keep" }, "one of retain, destroy"],
  ])("of %j is refused", (context, message) => {
    expect(() => newStack(context)).toThrow(message);
  });
});

describe("a setting of fan-out", () => {
  const warningsOf = (context) => Annotations.fromStack(newStack(context)).findWarning("*", Match.anyValue());

  it.each([
    [{ sliceBytes: 100 }, "sliceBytes."],
    [{ maxConcurrentSlices: 2 }, "maxConcurrentSlices."],
    [{ workPrefix: "work/", sliceBytes: 100 }, "sliceBytes, workPrefix."],
  ])("in %j gets a warning that it is ignored", (context, names) => {
    const data = expect.stringContaining(`fanOut is off, so these settings are ignored: ${names}`);
    expect(warningsOf(context)).toMatchObject([{ entry: { data } }]);
    for (const fanOut of [true, false, "false"]) expect(warningsOf({ ...context, fanOut })).toEqual([]);
  });
});
