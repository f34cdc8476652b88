import { Logger } from "@aws-lambda-powertools/logger";
import { Metrics, MetricUnit } from "@aws-lambda-powertools/metrics";
import type { Context } from "aws-lambda";
import type { Outcome } from "./bucket/report.ts";

/** The value of the `service` dimension in this function's metrics. */
export const SERVICE: string = process.env.AWS_LAMBDA_FUNCTION_NAME ?? "hyperloop";

/** What every log record says of its file. */
export interface LogFields {
  readonly requestId: string;
  readonly bucket: string;
  readonly key: string;
  readonly durationMs: number;
}

/** The fields for a file whose work ends now. `startedAt` is in milliseconds since the epoch. */
export function logFields(context: Context, file: { bucket: string; key: string; startedAt: number }): LogFields {
  const { bucket, key, startedAt } = file;
  return { requestId: context.awsRequestId, bucket, key, durationMs: Date.now() - startedAt };
}

/** How the rehearsal ended. */
export interface RehearsalResult {
  readonly outcome: "done" | "skipped" | "failed";
  readonly reason: string;
}

/** Writes a JSON log record for each file, and its metrics in CloudWatch's embedded format. */
export class Telemetry {
  private readonly logger = new Logger({ serviceName: "hyperloop" });
  private readonly metrics: Metrics;

  constructor(serviceName = SERVICE) {
    this.metrics = new Metrics({ namespace: "Hyperloop", serviceName });
  }

  finished(file: LogFields, { cases, bytes, refusal }: Outcome): void {
    if (refusal) this.logger.warn("rejected", { ...file, cases, bytes, code: refusal.code, reason: refusal.message });
    else this.logger.info("solved", { ...file, cases, bytes });

    this.metrics.addMetric("FilesSolved", MetricUnit.Count, refusal ? 0 : 1);
    this.metrics.addMetric("FilesRejected", MetricUnit.Count, refusal ? 1 : 0);
    this.metrics.addMetric("Cases", MetricUnit.Count, cases);
    this.metrics.addMetric("Bytes", MetricUnit.Bytes, bytes);
    this.metrics.addMetric("Duration", MetricUnit.Milliseconds, file.durationMs);
    this.metrics.publishStoredMetrics();
  }

  failed(file: LogFields, error: unknown): void {
    this.logger.error("failed", { ...file, error });
  }

  workObjectsLeft(file: LogFields, error: unknown): void {
    this.logger.warn("work objects left", { ...file, error });
  }

  /** At the level DEBUG even for a failure, since that only costs time. */
  rehearsed({ outcome, reason }: RehearsalResult): void {
    this.logger.debug("rehearsal", { outcome, reason });
  }
}
