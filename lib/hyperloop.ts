import { join } from "node:path";
import { Duration, RemovalPolicy, Stack, Token } from "aws-cdk-lib";
import { type Alarm, ComparisonOperator, TreatMissingData } from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import { Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, Code, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import { SqsDestination } from "aws-cdk-lib/aws-lambda-destinations";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import { BlockPublicAccess, Bucket, BucketEncryption, EventType, type IBucket } from "aws-cdk-lib/aws-s3";
import { LambdaDestination } from "aws-cdk-lib/aws-s3-notifications";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { DEFAULT_MEMORY_MB, type Prefixes, prefixesToEnvironment, resolvePrefixes } from "../lambda/bucket/layout.ts";
import { grantBucketAccess } from "./bucket-access.ts";
import { acknowledgeFindings } from "./findings.ts";

/** The prebuilt bundle. The path holds both from lib/ and from dist/, where this file is bundled to. */
const BUNDLE = join(import.meta.dirname, "..", "dist", "function");

export interface HyperloopProps {
  /**
   * A bucket to work in: imported, or from this or another stack. If it uses a KMS key of your own, its
   * `encryptionKey` must be set.
   *
   * @default - a new private, encrypted, TLS-only bucket
   */
  readonly bucket?: IBucket;

  /**
   * Where inputs are uploaded. Each prefix ends in "/", and none may begin with another.
   *
   * @default "input/"
   */
  readonly inputPrefix?: string;

  /**
   * Where outputs are written.
   *
   * @default "output/"
   */
  readonly outputPrefix?: string;

  /**
   * Where error reports are written.
   *
   * @default "errors/"
   */
  readonly errorsPrefix?: string;

  /**
   * The function's memory in MB. More allows larger cases, and buys CPU in proportion.
   *
   * @default 128
   */
  readonly memorySize?: number;

  /**
   * How long one file may take, from 5 seconds to 15 minutes.
   *
   * @default Duration.minutes(15)
   */
  readonly timeout?: Duration;

  /**
   * How long the function's logs are kept.
   *
   * @default RetentionDays.ONE_MONTH
   */
  readonly logRetention?: RetentionDays;

  /**
   * What becomes of the new bucket and the logs when the stack is destroyed. DESTROY deletes every object.
   *
   * @default RemovalPolicy.RETAIN
   */
  readonly removalPolicy?: RemovalPolicy;

  /**
   * A topic to notify when an event reaches the failure queue.
   *
   * @default - the alarm notifies nobody
   */
  readonly alarmTopic?: ITopic;
}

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
    const {
      memorySize = DEFAULT_MEMORY_MB,
      timeout = Duration.minutes(15),
      removalPolicy = RemovalPolicy.RETAIN,
    } = props;
    const prefixes = resolvePrefixes({
      input: props.inputPrefix,
      output: props.outputPrefix,
      errors: props.errorsPrefix,
    });
    requireWithin("memorySize", memorySize, [128, 10_240], "MB");
    requireWithin("timeout", timeout.toSeconds(), [5, 900], "seconds");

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
      environment: prefixesToEnvironment(prefixes),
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
    this.triggerOnUpload(prefixes);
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

  private triggerOnUpload(prefixes: Prefixes): void {
    // A notification lives in its bucket's stack. For a bucket of another stack that would be a cycle,
    // so the notification goes on a reference made in this one.
    const { bucketName, bucketArn } = this.bucket;
    const isLocal = Stack.of(this.bucket) === Stack.of(this);
    const source = isLocal ? this.bucket : Bucket.fromBucketAttributes(this, "Source", { bucketName, bucketArn });
    source.addEventNotification(EventType.OBJECT_CREATED, new LambdaDestination(this.function), {
      prefix: prefixes.input,
    });
  }
}

function requireWithin(name: string, value: number, [low, high]: [number, number], unit: string): void {
  if (Token.isUnresolved(value) || (Number.isInteger(value) && value >= low && value <= high)) return;
  throw new Error(`${name} must be a whole number of ${unit} from ${low} to ${high}, found ${value}`);
}
