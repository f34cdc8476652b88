import { join } from "node:path";
import { Duration, RemovalPolicy } from "aws-cdk-lib";
import { type Alarm, ComparisonOperator, TreatMissingData } from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import { Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, Code, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import { SqsDestination } from "aws-cdk-lib/aws-lambda-destinations";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import { BlockPublicAccess, Bucket, BucketEncryption, type IBucket } from "aws-cdk-lib/aws-s3";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { functionEnvironment } from "../lambda/bucket/settings.ts";
import { grantBucketAccess } from "./bucket-access.ts";
import { acknowledgeFindings } from "./findings.ts";
import type { HyperloopProps } from "./props.ts";
import { resolveProps } from "./settings.ts";
import { triggerOnUpload } from "./trigger.ts";

/** The prebuilt bundle. The path holds both from lib/ and from dist/, where this file is bundled to. */
const BUNDLE = join(import.meta.dirname, "..", "dist", "function");

/**
 * Solves each file uploaded under a bucket's input prefix, and writes its output or an error report back.
 *
 * The ids of the resources are a contract: a new id would replace the bucket.
 */
export class Hyperloop extends Construct {
  readonly bucket: IBucket;
  readonly function: LambdaFunction;
  readonly logGroup: LogGroup;
  /** Holds the events that failed three times. */
  readonly failureQueue: Queue;
  /** Sounds while the failure queue holds anything. */
  readonly failureAlarm: Alarm;

  constructor(scope: Construct, id: string, props: HyperloopProps = {}) {
    super(scope, id);
    const { prefixes, memorySize, timeout, removalPolicy } = resolveProps(this, props);

    this.bucket = props.bucket ?? this.createBucket(removalPolicy);
    this.logGroup = new LogGroup(this, "Logs", {
      retention: props.logRetention ?? RetentionDays.ONE_MONTH,
      removalPolicy,
    });
    this.failureQueue = new Queue(this, "Failures", {
      encryption: QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
      retentionPeriod: Duration.days(14),
    });
    this.failureAlarm = this.failureQueue.metricApproximateNumberOfMessagesVisible().createAlarm(this, "FailureAlarm", {
      alarmDescription: "An upload has neither an output nor a report. Its event and error are in the failure queue.",
      comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
      threshold: 1,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    });
    this.function = new LambdaFunction(this, "Function", {
      description: "Solves Hyperloop input files",
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      code: Code.fromAsset(BUNDLE),
      handler: "index.handler",
      memorySize,
      timeout,
      environment: functionEnvironment(prefixes),
      logGroup: this.logGroup,
      // The default role could write to every log group of the account.
      role: new Role(this, "Role", { assumedBy: new ServicePrincipal("lambda.amazonaws.com") }),
      retryAttempts: 2,
      // Three attempts of 15 minutes, with their waits, take 48.
      maxEventAge: Duration.hours(6),
      onFailure: new SqsDestination(this.failureQueue),
    });

    this.logGroup.grantWrite(this.function);
    grantBucketAccess(this.function, this.bucket, prefixes);
    triggerOnUpload(this, prefixes.input);
    if (props.alarmTopic) this.failureAlarm.addAlarmAction(new SnsAction(props.alarmTopic));
    acknowledgeFindings(this);
  }

  private createBucket(removalPolicy: RemovalPolicy): Bucket {
    return new Bucket(this, "Bucket", {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      lifecycleRules: [{ abortIncompleteMultipartUploadAfter: Duration.days(1) }],
      removalPolicy,
      autoDeleteObjects: removalPolicy === RemovalPolicy.DESTROY,
    });
  }
}
