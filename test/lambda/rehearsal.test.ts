import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it, vi } from "vitest";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { BUNDLE, LocalFunction } from "../../local/local-function.ts";
import { useBucket } from "../support/bucket.ts";
import { folderWith } from "../support/command.ts";
import { SAMPLE, SAMPLE_OUTPUT } from "../support/inputs.ts";

const { s3, proxy, resultsOf } = await useBucket();

/** Counts the rehearsal's answered requests, and any callback that runs once the import has resolved. */
const watching = (folder, name) => `
  import { createHook } from "node:async_hooks";
  import { subscribe } from "node:diagnostics_channel";
  const seen = { answers: 0, callbacks: [] };
  subscribe("http.client.response.finish", () => seen.answers++);
  const made = new Map();
  let isLoaded = false;
  createHook({
    init: (id, type) => isLoaded || made.set(id, type),
    before: (id) => isLoaded && /HTTP|Timeout|Immediate|WRITE|CONNECT/.test(made.get(id)) && seen.callbacks.push(made.get(id)),
  }).enable();
  // The rehearsal gives up on a machine that is too busy.
  process.uptime = () => 0;
  const bundle = await import("${pathToFileURL(join(BUNDLE, "..", folder, "index.js"))}");
  isLoaded = true;
  const answersAtLoad = seen.answers;
  export async function handler() {
    await new Promise((resolve) => setTimeout(resolve, 300));
    return { ...seen, answersAtLoad, type: typeof bundle.${name} };
  }`;

describe("the rehearsal", () => {
  it.each([
    ["function", "handler"],
    ["fan-out", "handler"],
    ["fan-out", "step"],
  ])("of %s's %s leaves nothing for the first call, and sends and logs nothing", async (folder, name) => {
    // With a name for a host, the bucket goes into it, as on AWS.
    const endpoint = { url: name === "step" ? proxy.url.replace("127.0.0.1", "localhost") : proxy.url };
    await using lambda = new LocalFunction({ code: folderWith({ "index.mjs": watching(folder, name) }), endpoint });
    const { result } = await lambda.invoke({});
    expect(result).toEqual({ answersAtLoad: 12, answers: 12, callbacks: [], type: "function" });
    expect([proxy.requests, lambda.logs]).toEqual([[], ""]);
  });

  it("that fails leaves the function to say what is wrong", async () => {
    await using lambda = new LocalFunction({ endpoint: s3.plain, environment: { AWS_ACCESS_KEY_ID: "" } });
    expect((await lambda.invoke(uploadEvent(s3.bucket, "input/a"))).error).toContain("credentials");
    await vi.waitFor(() => expect(lambda.logs).toContain('"key":"input/a"'), 5_000);
    expect(lambda.logs).not.toContain("rehearsal");
  });

  it("leaves the client talking to the bucket", async () => {
    await s3.put("input/real", SAMPLE);
    await using lambda = new LocalFunction({ endpoint: s3.secure });
    await lambda.invoke(uploadEvent(s3.bucket, "input/real"));
    expect(await resultsOf("real")).toEqual({ output: SAMPLE_OUTPUT });
  });
});
