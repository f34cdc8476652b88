import type { S3Event, S3EventRecord } from "aws-lambda";

/** The part of S3's notification that the handler reads, with the keys form-encoded as S3 sends them. */
export function uploadEvent(bucket: string, ...keys: string[]): S3Event {
  const records = keys.map((key) => ({
    eventSource: "aws:s3",
    eventName: "ObjectCreated:Put",
    s3: {
      bucket: { name: bucket },
      object: { key: encodeURIComponent(key).replaceAll("%2F", "/").replaceAll("%20", "+") },
    },
  }));
  return { Records: records as S3EventRecord[] };
}
