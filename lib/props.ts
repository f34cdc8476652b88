import type { Duration, RemovalPolicy } from "aws-cdk-lib";
import type { RetentionDays } from "aws-cdk-lib/aws-logs";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { ITopic } from "aws-cdk-lib/aws-sns";

export interface HyperloopProps {
  /**
   * A bucket to work in: imported, or from this or another stack, in the same region. If it uses a KMS key of your
   * own, its `encryptionKey` must be set.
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
   * How long one file may take, from 5 seconds to 15 minutes. Under 30 seconds may leave no time to report that
   * time ran out.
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
