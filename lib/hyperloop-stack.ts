import { CfnOutput, Duration, RemovalPolicy, Stack, type StackProps } from "aws-cdk-lib";
import { RetentionDays } from "aws-cdk-lib/aws-logs";
import { Topic } from "aws-cdk-lib/aws-sns";
import type { Construct } from "constructs";
import { Hyperloop } from "./hyperloop.ts";

const REMOVAL_POLICIES = { retain: RemovalPolicy.RETAIN, destroy: RemovalPolicy.DESTROY };
const RETENTIONS: Record<string, RetentionDays> = Object.fromEntries(
  Object.values(RetentionDays).flatMap((days) => (typeof days === "number" ? [[days, days]] : [])),
);

/** The construct on its own, set up from CDK context: `cdk deploy -c memorySize=512`. */
export class HyperloopStack extends Stack {
  constructor(scope: Construct, id: string, props?: StackProps) {
    super(scope, id, props);
    const timeoutSeconds = this.wholeNumber("timeoutSeconds");
    const alarmTopicArn = this.text("alarmTopicArn");

    const { bucket, failureQueue } = new Hyperloop(this, "Hyperloop", {
      inputPrefix: this.text("inputPrefix"),
      outputPrefix: this.text("outputPrefix"),
      errorsPrefix: this.text("errorsPrefix"),
      memorySize: this.wholeNumber("memorySize"),
      timeout: timeoutSeconds === undefined ? undefined : Duration.seconds(timeoutSeconds),
      logRetention: this.choice("logRetentionDays", RETENTIONS),
      removalPolicy: this.choice("removalPolicy", REMOVAL_POLICIES),
      alarmTopic: alarmTopicArn === undefined ? undefined : Topic.fromTopicArn(this, "AlarmTopic", alarmTopicArn),
    });

    new CfnOutput(this, "BucketName", { value: bucket.bucketName });
    new CfnOutput(this, "FailureQueueUrl", { value: failureQueue.queueUrl });
  }

  private text(key: string): string | undefined {
    return this.node.tryGetContext(key)?.toString();
  }

  private wholeNumber(key: string): number | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text)) return Number(text);
    throw new Error(`${key} must be a whole number, found "${text}"`);
  }

  private choice<T>(key: string, choices: Record<string, T>): T | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    if (Object.hasOwn(choices, text.toLowerCase())) return choices[text.toLowerCase()];
    throw new Error(`${key} must be one of ${Object.keys(choices).join(", ")}, found "${text}"`);
  }
}
