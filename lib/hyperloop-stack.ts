import { CfnOutput, Duration, RemovalPolicy, Stack, type StackProps } from "aws-cdk-lib";
import { RetentionDays } from "aws-cdk-lib/aws-logs";
import { Topic } from "aws-cdk-lib/aws-sns";
import type { Construct } from "constructs";
import { OUTPUTS } from "../lambda/bucket/settings.ts";
import type { ContextKey } from "./context-keys.ts";
import { Hyperloop } from "./hyperloop.ts";
import type { HyperloopProps } from "./props.ts";

const REMOVAL_POLICIES = { retain: RemovalPolicy.RETAIN, destroy: RemovalPolicy.DESTROY };
/** The retention periods that CloudWatch allows, by their number of days. The enum also maps those back to names. */
const RETENTIONS: Record<string, RetentionDays> = Object.fromEntries(
  Object.values(RetentionDays).flatMap((days) => (typeof days === "number" ? [[days, days]] : [])),
);

/** The construct on its own, set up from CDK context: `cdk deploy -c memorySize=512`. */
export class HyperloopStack extends Stack {
  constructor(scope: Construct, id: string, props?: StackProps) {
    super(scope, id, props);
    const timeoutSeconds = this.wholeNumber("timeoutSeconds");
    const alarmTopicArn = this.text("alarmTopicArn");

    const hyperloop = new Hyperloop(this, "Hyperloop", {
      trigger: this.text("trigger") as HyperloopProps["trigger"],
      inputPrefix: this.text("inputPrefix"),
      outputPrefix: this.text("outputPrefix"),
      errorsPrefix: this.text("errorsPrefix"),
      memorySize: this.wholeNumber("memorySize"),
      timeout: timeoutSeconds === undefined ? undefined : Duration.seconds(timeoutSeconds),
      logRetention: this.choice("logRetentionDays", RETENTIONS),
      removalPolicy: this.choice("removalPolicy", REMOVAL_POLICIES),
      alarmTopic: alarmTopicArn === undefined ? undefined : Topic.fromTopicArn(this, "AlarmTopic", alarmTopicArn),
      fanOut: this.choice("fanOut", { true: true, false: false }),
      sliceBytes: this.wholeNumber("sliceBytes"),
      maxConcurrentSlices: this.wholeNumber("maxConcurrentSlices"),
      workPrefix: this.text("workPrefix"),
    });

    const outputs = {
      [OUTPUTS.bucket]: hyperloop.bucket.bucketName,
      [OUTPUTS.function]: hyperloop.function.functionName,
      [OUTPUTS.input]: hyperloop.prefixes.input,
      [OUTPUTS.output]: hyperloop.prefixes.output,
      [OUTPUTS.errors]: hyperloop.prefixes.errors,
      FailureQueueUrl: hyperloop.failureQueue.queueUrl,
      LogGroupName: hyperloop.logGroup.logGroupName,
    };
    for (const [name, value] of Object.entries(outputs)) new CfnOutput(this, name, { value });
  }

  /** A context value as text. From cdk.json it may be a number or a boolean. */
  private text(key: ContextKey): string | undefined {
    return this.node.tryGetContext(key)?.toString();
  }

  private wholeNumber(key: ContextKey): number | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text)) return Number(text);
    throw new Error(`${key} must be a whole number, found "${text}"`);
  }

  private choice<T>(key: ContextKey, choices: Record<string, T>): T | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    if (Object.hasOwn(choices, text.toLowerCase())) return choices[text.toLowerCase()];
    throw new Error(`${key} must be one of ${Object.keys(choices).join(", ")}, found "${text}"`);
  }
}
