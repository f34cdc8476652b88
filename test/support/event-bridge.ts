import { Template } from "aws-cdk-lib/assertions";

/** An event as S3's user guide shows it. */
export const bridgedEvent = (bucket, key, kind = "Object Created") => ({
  version: "0",
  id: "00000000-0000-4000-8000-000000000000",
  "detail-type": kind,
  source: "aws.s3",
  account: "111111111111",
  time: "2026-01-01T00:00:00Z",
  region: "us-east-1",
  resources: [`arn:aws:s3:::${bucket}`],
  detail: {
    version: "0",
    bucket: { name: bucket },
    object: { key, size: 5, etag: "0".repeat(32), sequencer: "00617F08299329D189" },
    "request-id": "0000000000000000",
    requester: "111111111111",
    "source-ip-address": "127.0.0.1",
    reason: "PutObject",
  },
});

/** The event for one version of an object that has been deleted. */
export function bridgedDeletion(bucket, key, reason = "DeleteObject") {
  const event = bridgedEvent(bucket, key, "Object Deleted");
  return { ...event, detail: { ...event.detail, reason, "deletion-type": "Permanently Deleted" } };
}

/** Whether a stack's one rule matches an event, where the stack's own bucket has the given name. */
export function ruleOf(stack, bucket) {
  const [{ Properties }] = Object.values(Template.fromStack(stack).findResources("AWS::Events::Rule"));
  const pattern = JSON.stringify(Properties.EventPattern).replace(/\{"Ref":"HyperloopBucket\w+"\}/, `"${bucket}"`);
  return (event) => matches(JSON.parse(pattern), event);
}

/** Every field of a pattern must match, and a list gives the choices for one: a value, or a prefix. */
function matches(pattern, value) {
  if (!Array.isArray(pattern)) return Object.entries(pattern).every(([name, inner]) => matches(inner, value?.[name]));
  return pattern.some(
    (choice) => choice === value || (choice.prefix !== undefined && value?.startsWith(choice.prefix)),
  );
}
