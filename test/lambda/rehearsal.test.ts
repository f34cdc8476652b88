import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it, vi } from "vitest";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { BUNDLE, LocalFunction } from "../../local/local-function.ts";
import { useBucket } from "../support/bucket.ts";
import { folderWith } from "../support/command.ts";
import { SAMPLE, SAMPLE_OUTPUT } from "../support/inputs.ts";

const { s3, proxy, resultsOf } = await useBucket();

/**
 * Counts the rehearsal's requests and answers, and names any callback that runs once the import has resolved, and
 * anything that stays open. As on Lambda, the console does not write through process.stdout.
 */
const watching = (folder, name, setUp) => `
  import { createHook } from "node:async_hooks";
  import { subscribe } from "node:diagnostics_channel";
  import { writeSync } from "node:fs";
  import net from "node:net";
  for (const level of ["log", "debug", "info", "warn", "error"]) console[level] = (text) => writeSync(1, text + "\\n");
  const seen = { requests: 0, answers: 0, callbacks: [] };
  subscribe("http.client.request.created", () => seen.requests++);
  subscribe("http.client.response.finish", () => seen.answers++);
  const made = new Map();
  let isLoaded = false;
  createHook({
    init: (id, type) => isLoaded || made.set(id, type),
    before: (id) => isLoaded && /HTTP|Timeout|Immediate|WRITE|CONNECT/.test(made.get(id)) && seen.callbacks.push(made.get(id)),
  }).enable();

  // The test keeps the rehearsal's time, since the machine may be busy.
  process.uptime = () => 0;
  const { setTimeout: realTimeout } = globalThis;
  let cutOff;
  globalThis.setTimeout = (action, ms) => {
    if (ms !== 2000) return realTimeout(action, ms);
    cutOff = action;
    return realTimeout(action, 100_000);
  };
  const stall = (socket) => {
    socket.pause().write = () => {};
    realTimeout(cutOff, 50);
  };
  ${setUp};

  const bundle = await import("${pathToFileURL(join(BUNDLE, "..", folder, "index.js"))}");
  isLoaded = true;
  const answersAtLoad = seen.answers;
  export async function handler(event, context) {
    if (event.Records) return bundle.${name}(event, context);
    await new Promise((resolve) => realTimeout(resolve, 300));
    await new Promise(setImmediate);
    const open = process.getActiveResourcesInfo().filter((type) => /TCP|Timeout/.test(type));
    return { ...seen, answersAtLoad, open, type: typeof bundle.${name} };
  }`;

const load = ({ folder = "function", name = "handler", setUp = "", url = proxy.url, certificate, environment }) =>
  new LocalFunction({
    code: folderWith({ "index.mjs": watching(folder, name, setUp) }),
    endpoint: { url, certificate },
    environment,
  });

const endingAt = (requests, answers) => ({
  requests,
  answers,
  answersAtLoad: answers,
  callbacks: [],
  open: [],
  type: "function",
});

/** Has the fake S3 fall silent at the first of its writes that passes a test. */
const stallingAt = (test) => `
  const { write } = net.Socket.prototype;
  let writes = 0;
  net.Socket.prototype.write = function (data, ...rest) {
    return this.server && (++writes, ${test}) ? stall(this) : write.call(this, data, ...rest);
  }`;

const NEVER_LISTENS = "net.Server.prototype.listen = function () { realTimeout(cutOff); return this; }";
const CANNOT_LISTEN = 'net.Server.prototype.listen = () => { throw new Error("no sockets here"); }';
const DEBUG = { POWERTOOLS_LOG_LEVEL: "DEBUG" };

describe("the rehearsal", () => {
  it("has all its requests answered on Lambda's Node, which has no pre-shared keys", async () => {
    await using lambda = load({});
    expect((await lambda.invoke({})).result).toMatchObject({ requests: 14, answers: 14 });
  });

  it.each([
    { folder: "function", name: "handler" },
    { folder: "function", name: "handler", environment: { POWERTOOLS_DEV: "true" } },
    { folder: "fan-out", name: "handler" },
    // With a name for a host, the bucket goes into it, as on AWS.
    { folder: "fan-out", name: "step", url: proxy.url.replace("127.0.0.1", "localhost") },
  ])("of $folder's $name with $environment leaves nothing behind, and sends and logs nothing", async (options) => {
    await using lambda = load(options);
    expect((await lambda.invoke({})).result).toEqual(endingAt(14, 14));
    expect([proxy.requests, lambda.logs]).toEqual([[], ""]);
  });

  it.each([
    ["under a tracing layer", { environment: { AWS_LAMBDA_EXEC_WRAPPER: "/opt/otel-handler" } }],
    ["at the user's word", { environment: { HYPERLOOP_NO_REHEARSAL: "1" } }],
    ["on a slow core", { setUp: "process.uptime = () => 1.6" }],
  ])("is skipped %s", async (_, options) => {
    await using lambda = load(options);
    expect((await lambda.invoke({})).result).toEqual(endingAt(0, 0));
  });

  it.each([
    ["never listens", NEVER_LISTENS, 0, 0],
    ["never answers", stallingAt("true"), 1, 0],
    ["stops before a body", stallingAt("data.length > 1000"), 1, 1],
    ["stops at the output", stallingAt("writes === 10"), 4, 3],
  ])("is cut off if its fake S3 %s, and leaves nothing behind", async (_, setUp, requests, answers) => {
    await using lambda = load({ setUp });
    // A write that was cancelled is told so as its socket closes.
    const { result } = await lambda.invoke({});
    const callbacks = result.callbacks.filter((type) => type !== "WRITEWRAP");
    expect({ ...result, callbacks }).toEqual(endingAt(requests, answers));
    expect([proxy.requests, lambda.logs]).toEqual([[], ""]);
    await s3.put("input/next", SAMPLE);
    expect((await lambda.invoke(uploadEvent(s3.bucket, "input/next"))).error).toBeUndefined();
    expect(await resultsOf("next")).toEqual({ output: SAMPLE_OUTPUT });
  });

  it("that fails leaves the function to say what is wrong", async () => {
    await using lambda = new LocalFunction({ endpoint: s3.plain, environment: { AWS_ACCESS_KEY_ID: "" } });
    expect((await lambda.invoke(uploadEvent(s3.bucket, "input/a"))).error).toContain("credentials");
    await vi.waitFor(() => expect(lambda.logs).toContain('"key":"input/a"'), 5_000);
    expect(lambda.logs).not.toContain("rehearsal");
  });

  it.each([
    ["done", /^2 jobs ran in \d+ ms$/, {}],
    ["done", /^2 jobs ran/, { folder: "fan-out", name: "step" }],
    ["done", /^2 jobs ran/, { environment: { AWS_LAMBDA_LOG_LEVEL: "DEBUG", POWERTOOLS_LOG_LEVEL: "" } }],
    ["skipped", /HYPERLOOP_NO_REHEARSAL/, { environment: { HYPERLOOP_NO_REHEARSAL: "1" } }],
    ["skipped", /AWS_LAMBDA_EXEC_WRAPPER/, { environment: { AWS_LAMBDA_EXEC_WRAPPER: "/opt/otel-handler" } }],
    ["skipped", /over 1.5 s/, { setUp: "process.uptime = () => 1.6" }],
    ["failed", /^timed out after 2000 ms$/, { setUp: stallingAt("true") }],
    ["failed", /no sockets here/, { setUp: CANNOT_LISTEN }],
    ["failed", /credentials/, { environment: { AWS_ACCESS_KEY_ID: "" } }],
  ])("writes one record at the level DEBUG: %s, %s", async (outcome, reason, options) => {
    await using lambda = load({ ...options, environment: { ...DEBUG, ...options.environment } });
    await lambda.invoke({});
    await vi.waitFor(() => expect(lambda.logs).toMatch(/\n$/), 5_000);
    const record = { level: "DEBUG", message: "rehearsal", outcome, reason: expect.stringMatching(reason) };
    expect(JSON.parse(lambda.logs)).toMatchObject(record);
  });

  describe.each([
    ["is done", ""],
    ["has failed", CANNOT_LISTEN],
    ["has timed out", stallingAt("writes === 7")],
  ])("that %s leaves real requests", (name, setUp) => {
    const upload = async (lambda) => {
      await s3.put(`input/${name}`, SAMPLE);
      return lambda.invoke(uploadEvent(s3.bucket, `input/${name}`));
    };

    it("refusing a certificate that they do not trust", async () => {
      await using lambda = load({ setUp, url: s3.secure.url });
      expect((await upload(lambda)).error).toContain("self-signed certificate");
      expect(await resultsOf(name)).toEqual({});
    });

    it("refusing a trusted certificate for another host", async () => {
      const url = s3.secure.url.replace("127.0.0.1", "localhost");
      await using lambda = load({ setUp, ...s3.secure, url });
      // A name that cannot be part of a host's keeps the bucket in the path.
      expect((await lambda.invoke(uploadEvent("In_Path", "input/a"))).error).toContain("does not match certificate");
    });

    it("reaching the bucket over TLS", async () => {
      await using lambda = load({ setUp, ...s3.secure });
      await upload(lambda);
      expect(await resultsOf(name)).toEqual({ output: SAMPLE_OUTPUT });
    });
  });

  it.each(["function", "fan-out"])("puts no private key in the %s bundle, and turns no check off", (folder) => {
    const code = readFileSync(join(BUNDLE, "..", folder, "index.js"), "utf8");
    expect(
      code.match(/PRIVATE KEY|rejectUnauthorized|REJECT_UNAUTHORIZED|checkServerIdentity|pskCallback/g),
    ).toBeNull();
  });
});
