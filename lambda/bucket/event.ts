import type { S3Event, S3EventRecord } from "aws-lambda";
import { quote } from "../core/model/input-error.ts";
import { decodeKey, encodeKey, keyFits } from "./layout.ts";

/** The part of S3's notification that `filesOf` reads. */
export function uploadEvent(bucket: string, ...keys: string[]): S3Event {
  const records = keys.map((key) => ({
    eventSource: "aws:s3",
    eventName: "ObjectCreated:Put",
    s3: { bucket: { name: bucket }, object: { key: encodeKey(key) } },
  }));
  return { Records: records as S3EventRecord[] };
}

/** The inputs that an event may name. Throws for anything but an event from S3, straight or through EventBridge. */
export function filesOf(event: unknown, inputPrefix: string): { bucket: string; name: string }[] {
  const { Event, Records, source, "detail-type": kind, detail } = Object(event);
  const isBridged = source === "aws.s3";
  if (isBridged ? kind !== "Object Created" : Event === "s3:TestEvent") return [];
  const records = isBridged ? [{ s3: detail }] : Records;
  if (!Array.isArray(records) || !records.every(namesObject)) {
    const expected = "an event from S3, straight or through EventBridge, and not through SNS or SQS";
    throw new Error(`the event is not understood: expected ${expected}, found ${quote(`${JSON.stringify(event)}`)}`);
  }
  return records.flatMap(({ s3: { bucket, object } }) => {
    // Sources disagree on whether EventBridge encodes a key. A job for one that does not exist does nothing.
    const keys = new Set(isBridged ? [object.key, decodeKey(object.key)] : [decodeKey(object.key)]);
    const inputs = [...keys].filter((key) => key.startsWith(inputPrefix) && keyFits(key));
    return inputs.map((key) => ({ bucket: bucket.name, name: key.slice(inputPrefix.length) }));
  });
}

function namesObject(record: unknown): record is S3EventRecord {
  const { s3 } = Object(record);
  return typeof s3?.bucket?.name === "string" && typeof s3.object?.key === "string";
}
