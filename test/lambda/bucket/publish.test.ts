import { expect, it } from "vitest";
import { Random, range } from "../../../generator/random.ts";
import { createClient } from "../../../lambda/bucket/client.ts";
import { uploadEvent } from "../../../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES } from "../../../lambda/bucket/layout.ts";
import { createHandler } from "../../../lambda/handler.ts";
import { localClientConfig } from "../../../local/s3-server.ts";
import { contextWith, useBucket } from "../../support/bucket.ts";
import { GARBLED, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";

const { s3, resultsOf, metadataOf } = await useBucket();

const VERSIONS = [
  { body: SAMPLE, result: { output: SAMPLE_OUTPUT } },
  { body: "1\n2 1\n1 2 7\n", result: { output: "2\n1 2\n" } },
  { body: GARBLED, result: { report: expect.objectContaining({ line: 19 }) } },
  { body: "", result: { report: expect.objectContaining({ code: "EMPTY_FILE" }) } },
];
const OUT_OF_TIME = { report: expect.objectContaining({ code: "OUT_OF_TIME" }) };

/** An invocation that makes one request to S3 for each `step`, which resolves to "waiting", "done" or "threw". */
function steppedInvocation(name, hasTime) {
  const client = createClient(localClientConfig(s3.plain.url));
  const handler = createHandler({ client, prefixes: DEFAULT_PREFIXES, telemetry: { finished() {}, failed() {} } });
  let report = () => {};
  let proceed = () =>
    handler(uploadEvent(s3.bucket, `input/${name}`), contextWith({ remaining: () => (hasTime ? 900_000 : 1) }))
      .finally(() => client.destroy())
      .then(
        () => report("done"),
        () => report("threw"),
      );
  client.middlewareStack.add((next) => async (args) => {
    await new Promise((resolve) => {
      proceed = resolve;
      report("waiting");
    });
    return next(args);
  });
  return {
    step: () =>
      new Promise((resolve) => {
        report = resolve;
        proceed();
      }),
  };
}

it.each(range(1, 80))("leaves the latest upload's result, and only that, in interleaving %i", async (seed) => {
  const random = new Random(seed);
  const name = `contested-${seed}`;
  const someLackTime = seed % 2 === 0;
  const running = [];
  let latest = null;

  for (let uploadsLeft = random.between(1, 4); uploadsLeft > 0 || running.length > 0; ) {
    if (uploadsLeft > 0 && (running.length === 0 || random.between(1, 4) === 1)) {
      const version = random.pick(VERSIONS);
      latest = { ...version, etag: await s3.put(`input/${name}`, version.body) };
      uploadsLeft--;
      for (const _ of range(1, random.between(1, 2)))
        running.push(steppedInvocation(name, !someLackTime || random.between(0, 1)));
      continue;
    }
    const index = random.between(0, running.length - 1);
    let state = "waiting";
    for (let steps = random.pick([1, 1, 2, 4]); steps > 0 && state === "waiting"; steps--)
      state = await running[index].step();
    if (state === "done") running.splice(index, 1);
    // Lambda delivers a failed event again.
    if (state === "threw") running[index] = steppedInvocation(name, true);
  }

  const results = await resultsOf(name);
  expect(someLackTime ? [latest.result, OUT_OF_TIME] : [latest.result]).toContainEqual(results);
  expect(await metadataOf(results.output ? `output/${name}` : `errors/${name}.json`)).toEqual({
    "input-etag": latest.etag,
  });
});

it("leaves a result when an output and a time-out report for one upload delete each other", async () => {
  await s3.put("input/crossed", SAMPLE);
  const [solver, late] = [steppedInvocation("crossed", true), steppedInvocation("crossed", false)];
  // Up to the point where each is about to write, then the two writes, the two looks at the other result, and
  // the two deletes.
  for (const invocation of [solver, solver, solver, late, late, late, late]) await invocation.step();
  for (const invocation of [solver, late, solver, late, late, solver]) await invocation.step();
  expect(await resultsOf("crossed")).toEqual({});

  for (const invocation of [late, solver]) while ((await invocation.step()) === "waiting");
  expect(await resultsOf("crossed")).toEqual({ output: SAMPLE_OUTPUT });
});
