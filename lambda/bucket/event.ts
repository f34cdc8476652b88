import type { S3Event, S3EventRecord } from "aws-lambda";
import { quote } from "../core/model/input-error.ts";
import { decodeKey, encodeKey, keyFits } from "./layout.ts";

/** An input, by its key without the input prefix. */
export interface InputName {
  readonly bucket: string;
  readonly name: string;
  /** Whether the event is about the deletion of the object, or of one of its versions. */
  readonly isDeletion: boolean;
}

interface ObjectKey {
  readonly bucket: string;
  readonly key: string;
  readonly isDeletion: boolean;
}

/** How both formats name an object: as a notification's `Records[i].s3`, and as EventBridge's `detail`. */
interface ObjectDetail {
  readonly bucket: { readonly name: string };
  readonly object: { readonly key: string };
}

/** S3's notification of some uploads, with only the fields that `inputsInEvent` reads. */
export function uploadEvent(bucket: string, ...keys: string[]): S3Event {
  const records = keys.map((key) => ({
    eventSource: "aws:s3",
    eventName: "ObjectCreated:Put",
    s3: { bucket: { name: bucket }, object: { key: encodeKey(key) } },
  }));
  return { Records: records as S3EventRecord[] };
}

/** The inputs that an event may refer to. Throws for anything but an event from S3, direct or through EventBridge. */
export function inputsInEvent(event: unknown, inputPrefix: string): InputName[] {
  const objects = field(event, "source") === "aws.s3" ? fromEventBridge(event) : fromNotification(event);
  return objects
    .filter(({ key }) => key.startsWith(inputPrefix) && keyFits(key))
    .map(({ bucket, key, isDeletion }) => ({ bucket, name: key.slice(inputPrefix.length), isDeletion }));
}

function fromNotification(event: unknown): ObjectKey[] {
  // S3 sends this once, when the notification is set up.
  if (field(event, "Event") === "s3:TestEvent") return [];
  const records = field(event, "Records");
  if (!Array.isArray(records)) throw notUnderstood(event);
  return records.map((record: unknown) => {
    const detail = field(record, "s3");
    if (!isObjectDetail(detail)) throw notUnderstood(event);
    const isDeletion = String(field(record, "eventName")).startsWith("ObjectRemoved:");
    return { bucket: detail.bucket.name, key: decodeKey(detail.object.key), isDeletion };
  });
}

function fromEventBridge(event: unknown): ObjectKey[] {
  const type = field(event, "detail-type");
  const detail = field(event, "detail");
  // A lifecycle rule never brings an earlier upload back, and a notification would not tell of its deletions either.
  const isDeletion = type === "Object Deleted" && field(detail, "reason") !== "Lifecycle Expiration";
  if (type !== "Object Created" && !isDeletion) return [];
  if (!isObjectDetail(detail)) throw notUnderstood(event);
  // Sources disagree on whether EventBridge encodes the key, so both spellings are tried. A job does nothing for a key
  // that does not exist.
  const spellings = new Set([detail.object.key, decodeKey(detail.object.key)]);
  return [...spellings].map((key) => ({ bucket: detail.bucket.name, key, isDeletion }));
}

function isObjectDetail(detail: unknown): detail is ObjectDetail {
  const bucketName = field(field(detail, "bucket"), "name");
  const key = field(field(detail, "object"), "key");
  return typeof bucketName === "string" && typeof key === "string";
}

/** A property of a value that may not even be an object. */
function field(value: unknown, name: string): unknown {
  return (value as Record<string, unknown> | null | undefined)?.[name];
}

function notUnderstood(event: unknown): Error {
  const expected = "an event from S3, straight or through EventBridge, and not through SNS or SQS";
  return new Error(`the event is not understood: expected ${expected}, found ${quote(`${JSON.stringify(event)}`)}`);
}
