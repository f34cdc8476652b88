import { beforeEach } from "vitest";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES } from "../../lambda/bucket/layout.ts";
import { createHandler } from "../../lambda/handler.ts";
import { contextWith, useBucket } from "./bucket.ts";
import { folderWith, hyperloop } from "./command.ts";

/** A bucket whose uploads through the proxy trigger the handler, and a way to run the command against it. */
export async function useDeployment() {
  const bucket = await useBucket();
  const { s3, proxy, telemetry } = bucket;
  const handle = (event, prefixes = DEFAULT_PREFIXES) =>
    createHandler({ client: s3.client, prefixes, telemetry })(event, contextWith());
  const trigger = (key, prefixes) => handle(uploadEvent(s3.bucket, key), prefixes);

  /** Plays S3's part: reacts to each finished upload. */
  const onUpload = (react) => {
    proxy.onAnswered = ({ operation, key }) => /^(PutObject|CompleteMultipartUpload)$/.test(operation) && react(key);
  };
  beforeEach(() => onUpload(trigger));

  const command = (args, { env, ...options } = {}) =>
    hyperloop(args, { ...options, env: { AWS_ENDPOINT_URL: proxy.url, HOME: folderWith(), ...env } });
  const submit = (cwd, args, options) => command(["submit", "--bucket", s3.bucket, ...args], { cwd, ...options });
  return { ...bucket, handle, trigger, onUpload, command, submit };
}
