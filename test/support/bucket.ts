import { DeleteObjectCommand, HeadObjectCommand } from "@aws-sdk/client-s3";
import { afterAll, beforeEach } from "vitest";
import { createClient } from "../../lambda/bucket/client.ts";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES } from "../../lambda/bucket/layout.ts";
import { createHandler } from "../../lambda/handler.ts";
import { LocalS3, localClientConfig } from "../../local/s3-server.ts";
import { startProxy } from "./proxy.ts";

export const contextWith = ({ remaining = () => 900_000, memory = 128 } = {}) => ({
  awsRequestId: "test",
  memoryLimitInMB: `${memory}`,
  getRemainingTimeInMillis: remaining,
});

/** S3's notification that one version of an object has been deleted. */
export function deletionEvent(bucket, key) {
  const [record] = uploadEvent(bucket, key).Records;
  return { Records: [{ ...record, eventName: "ObjectRemoved:Delete" }] };
}

/** An S3 server for one test file, with a proxy before it, and the handler running through that proxy. */
export async function useBucket() {
  const s3 = await LocalS3.start();
  const proxy = await startProxy(s3.plain.url);
  const client = createClient(localClientConfig(proxy.url));
  const logged = [];
  const telemetry = {
    finished: (file, outcome) => logged.push({ ...file, ...outcome }),
    failed: (file, error) => logged.push({ ...file, error }),
    workObjectsLeft: (file, warning) => logged.push({ ...file, warning }),
  };
  const handler = createHandler({ client, prefixes: DEFAULT_PREFIXES, telemetry });

  beforeEach(() => {
    proxy.reset();
    logged.length = 0;
  });
  afterAll(async () => {
    client.destroy();
    await proxy[Symbol.asyncDispose]();
    await s3[Symbol.asyncDispose]();
  });

  const invoke = (name, context) => handler(uploadEvent(s3.bucket, `input/${name}`), contextWith(context));
  /** What the bucket holds for a name: { output }, { report }, both or neither. */
  const resultsOf = async (name) => {
    const [output, report] = [await s3.get(`output/${name}`), await s3.get(`errors/${name}.json`)];
    return { ...(output && { output: `${output}` }), ...(report && { report: JSON.parse(report) }) };
  };
  return {
    s3,
    proxy,
    client,
    telemetry,
    handler,
    logged,
    invoke,
    resultsOf,
    async submit(name, body, context) {
      await s3.put(`input/${name}`, body);
      await invoke(name, context);
      return resultsOf(name);
    },
    metadataOf: async (Key) => (await s3.client.send(new HeadObjectCommand({ Bucket: s3.bucket, Key }))).Metadata,
    remove: (Key) => s3.client.send(new DeleteObjectCommand({ Bucket: s3.bucket, Key })),
  };
}
