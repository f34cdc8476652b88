import type { S3Event, S3EventRecord } from "aws-lambda";
import { encodeKey } from "./layout.ts";

/** The part of S3's notification that the handler reads. */
export function uploadEvent(bucket: string, ...keys: string[]): S3Event {
  const records = keys.map((key) => ({
    eventSource: "aws:s3",
    eventName: "ObjectCreated:Put",
    s3: {
      bucket: { name: bucket },
      object: { key: encodeKey(key) },
    },
  }));
  return { Records: records as S3EventRecord[] };
}
