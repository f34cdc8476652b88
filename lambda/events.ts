import type { S3Event } from "aws-lambda";

export interface EventFile {
  readonly bucket: string;
  /** The key without the input prefix. */
  readonly name: string;
}

/** The inputs that an event names. S3's test event has no records. */
export function filesOf(event: Partial<S3Event>, inputPrefix: string): EventFile[] {
  return (event.Records ?? []).flatMap(({ s3 }) => {
    // Keys arrive form-encoded, and this decoder, unlike decodeURIComponent, never throws.
    const key = new URLSearchParams(`key=${s3.object.key.replaceAll("&", "%26")}`).get("key") ?? "";
    return key.startsWith(inputPrefix) ? [{ bucket: s3.bucket.name, name: key.slice(inputPrefix.length) }] : [];
  });
}
