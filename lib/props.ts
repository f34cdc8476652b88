import type { Duration, RemovalPolicy } from "aws-cdk-lib";
import type { RetentionDays } from "aws-cdk-lib/aws-logs";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { ITopic } from "aws-cdk-lib/aws-sns";

export interface HyperloopProps {
  /**
   * A bucket to work in: imported, or from this or another stack, in the same region. If it uses a KMS key of your
   * own, its `encryptionKey` must be set.
   *
   * @default - a new private, encrypted, TLS-only bucket, which keeps old versions for 90 days
   */
  readonly bucket?: IBucket;

  /**
   * How an upload reaches the function. S3 refuses a "notification" that overlaps another. "eventBridge" works beside
   * other notifications, and needs the bucket in the stack's account. On a bucket that is passed in, only
   * "eventBridge" also tells the function of a deleted version, which can bring an earlier upload back.
   *
   * With either, a bucket's owner who deploys notifications of their own removes this trigger, with no log or alarm.
   * For "eventBridge" they prevent that by setting `eventBridgeEnabled: true` on their bucket.
   *
   * @default "notification"
   */
  readonly trigger?: "notification" | "eventBridge";

  /**
   * Where inputs are uploaded. Each prefix ends in "/", and none may begin with another, of this construct or of another
   * on the same bucket.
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
   * What becomes of the new bucket and the logs when the stack is destroyed. DESTROY deletes every object,
   * with its old versions.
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

  /**
   * Whether to solve an upload that is larger than one slice on Step Functions. It raises the limit for a plain
   * file from 1 GiB to 16 GiB.
   *
   * @default false
   */
  readonly fanOut?: boolean;

  /**
   * With `fanOut`: how much of a file one function solves, up to 1 GiB. A file that would have more than 256 slices
   * gets larger ones.
   *
   * @default - 64 MiB
   */
  readonly sliceBytes?: number;

  /**
   * With `fanOut`: the most slices of one file to solve at once, from 1 to 40.
   *
   * @default 40
   */
  readonly maxConcurrentSlices?: number;

  /**
   * With `fanOut`: where the slices' routes wait to be joined. In a new bucket, whatever is under it expires.
   *
   * @default "hyperloop-work/"
   */
  readonly workPrefix?: string;
}
