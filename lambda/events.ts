import type { S3EventRecord } from "aws-lambda";
import { decodeKey } from "./bucket/layout.ts";
import { quote } from "./core/model/input-error.ts";

export interface EventFile {
  readonly bucket: string;
  /** The key without the input prefix. */
  readonly name: string;
}

/** The inputs that an event names. Throws for anything but S3's own notification or its test event. */
export function filesOf(event: unknown, inputPrefix: string): EventFile[] {
  const { Event, Records } = Object(event);
  if (Event === "s3:TestEvent") return [];
  if (!Array.isArray(Records) || !Records.every(namesObject)) {
    const expected = "a notification straight from S3, not through EventBridge, SNS or SQS";
    throw new Error(`the event is not understood: expected ${expected}, found ${quote(`${JSON.stringify(event)}`)}`);
  }
  return Records.flatMap(({ s3 }) => {
    const key = decodeKey(s3.object.key);
    return key.startsWith(inputPrefix) ? [{ bucket: s3.bucket.name, name: key.slice(inputPrefix.length) }] : [];
  });
}

function namesObject(record: unknown): record is S3EventRecord {
  const { s3 } = Object(record);
  return typeof s3?.bucket?.name === "string" && typeof s3.object?.key === "string";
}
