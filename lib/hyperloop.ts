import { Duration, RemovalPolicy, Stack } from "aws-cdk-lib";
import { type Alarm, ComparisonOperator, TreatMissingData } from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import type { Function as LambdaFunction } from "aws-cdk-lib/aws-lambda";
import { SqsDestination } from "aws-cdk-lib/aws-lambda-destinations";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import { BlockPublicAccess, Bucket, BucketEncryption, type IBucket, type LifecycleRule } from "aws-cdk-lib/aws-s3";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import type { StateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import type { Prefixes } from "../lambda/bucket/layout.ts";
import { grantBucketAccess } from "./bucket-access.ts";
import { claimPrefixes } from "./claim-prefixes.ts";
import { FanOut } from "./fan-out.ts";
import { acknowledgeFindings } from "./findings.ts";
import type { HyperloopProps } from "./props.ts";
import { makeAssetReadable } from "./readable-asset.ts";
import { type ResolvedProps, resolveProps } from "./resolve-props.ts";
import { createSolverFunction } from "./solver-function.ts";
import { addTrigger } from "./trigger.ts";

/**
 * Solves each file uploaded under a bucket's input prefix, and writes its output or an error report back.
 *
 * The construct ids of its resources must never change. Under a new id, CloudFormation would replace the bucket.
 */
export class Hyperloop extends Construct {
  readonly bucket: IBucket;
  readonly prefixes: Prefixes;
  readonly function: LambdaFunction;
  readonly logGroup: LogGroup;
  /** Holds the events that failed three times. */
  readonly failureQueue: Queue;
  /** In the ALARM state while the failure queue holds any message. */
  readonly failureAlarm: Alarm;
  /** Solves a large upload in slices, if `fanOut` is on. */
  readonly stateMachine?: StateMachine;

  constructor(scope: Construct, id: string, props: HyperloopProps = {}) {
    super(scope, id);
    const settings = resolveProps(this, props);
    const { prefixes, removalPolicy, slicing } = settings;

    this.prefixes = prefixes;
    this.bucket = props.bucket ?? this.createBucket(settings);
    claimPrefixes(this, this.bucket, settings);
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
    this.function = createSolverFunction(this, settings, {
      description: "Solves Hyperloop input files",
      handler: "index.handler",
      logGroup: this.logGroup,
      retryAttempts: 2,
      // Must outlast Lambda's three attempts, which can take 48 minutes, and any throttling before them.
      maxEventAge: Duration.hours(6),
      onFailure: new SqsDestination(this.failureQueue),
    });

    grantBucketAccess(this.function, this.bucket, prefixes);
    addTrigger(this, settings, { ownsBucket: !props.bucket });
    if (slicing) {
      const { function: planner, bucket, logGroup, failureQueue } = this;
      const fanOut = new FanOut(this, "FanOut", { settings, slicing, planner, bucket, logGroup, failureQueue });
      this.stateMachine = fanOut.stateMachine;
    }
    if (props.alarmTopic) this.failureAlarm.addAlarmAction(new SnsAction(props.alarmTopic));
    acknowledgeFindings(this);
  }

  private createBucket({ removalPolicy, slicing }: ResolvedProps): Bucket {
    const lifecycleRules: LifecycleRule[] = [
      {
        abortIncompleteMultipartUploadAfter: Duration.days(1),
        noncurrentVersionExpiration: Duration.days(90),
        expiredObjectDeleteMarker: true,
      },
    ];
    if (slicing) {
      // Where two rules cover an object, S3 takes the earlier expiration.
      lifecycleRules.push({
        prefix: slicing.workPrefix,
        expiration: Duration.days(2),
        noncurrentVersionExpiration: Duration.days(1),
      });
    }
    const bucket = new Bucket(this, "Bucket", {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      // An input or a result that was replaced by mistake can then be fetched again.
      versioned: true,
      lifecycleRules,
      removalPolicy,
      autoDeleteObjects: removalPolicy === RemovalPolicy.DESTROY,
    });
    // The CDK's function that empties the bucket is installed under the same umask as ours.
    const autoDelete = Stack.of(this).node.tryFindChild("Custom::S3AutoDeleteObjectsCustomResourceProvider");
    if (autoDelete) makeAssetReadable(autoDelete);
    return bucket;
  }
}
