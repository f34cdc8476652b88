import { beforeEach } from "vitest";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES } from "../../lambda/bucket/layout.ts";
import { createHandler } from "../../lambda/handler.ts";
import { contextWith, useBucket } from "./bucket.ts";
import { CLI, folderWith, hyperloop, run } from "./command.ts";
import { faults } from "./proxy.ts";

export const RESUME_ADVICE =
  "Once the cause is fixed, run the same command with --resume, which uploads no solved file again.";

const unlessMissing = (status, code) => async (exchange) => {
  const isMissing = (await exchange.forward()).status === 404;
  return (isMissing ? faults.status(404, "NoSuchKey") : faults.status(status, code))(exchange);
};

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
  /** Runs a line of bash, in which `submit` is that command. */
  const inShell = (cwd, line) => {
    const script = `submit() { "${process.execPath}" "${CLI}" submit --bucket ${s3.bucket} "$@"; }; ${line}`;
    return run("bash", ["-c", script], { cwd, env: { AWS_ENDPOINT_URL: proxy.url, HOME: cwd } });
  };

  /** As in S3, only an object that exists is denied. */
  const deny = (key, operations = ["HeadObject", "GetObject"]) => {
    for (const operation of operations)
      proxy.inject(operation, unlessMissing(403, "AccessDenied"), { key, times: Infinity });
  };
  /** As in S3, an archived object still gives its headers. */
  const archive = (key, times = Infinity) =>
    proxy.inject("GetObject", unlessMissing(403, "InvalidObjectState"), { key, times });
  return { ...bucket, inShell, deny, archive, handle, trigger, onUpload, command, submit };
}
