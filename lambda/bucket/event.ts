import type { S3Event, S3EventRecord } from "aws-lambda";
import { quote } from "../core/model/input-error.ts";
import { decodeKey, encodeKey } from "./layout.ts";

/** The part of S3's notification that `filesOf` reads. */
export function uploadEvent(bucket: string, ...keys: string[]): S3Event {
  const records = keys.map((key) => ({
    eventSource: "aws:s3",
    eventName: "ObjectCreated:Put",
    s3: { bucket: { name: bucket }, object: { key: encodeKey(key) } },
  }));
  return { Records: records as S3EventRecord[] };
}

/** The inputs that an event names. Throws for anything but S3's own notification or its test event. */
export function filesOf(event: unknown, inputPrefix: string): { bucket: string; name: string }[] {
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
