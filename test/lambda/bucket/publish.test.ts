import { describe, expect, it } from "vitest";
import { Random, range } from "../../../generator/random.ts";
import { createClient } from "../../../lambda/bucket/client.ts";
import { statusOf } from "../../../lambda/bucket/errors.ts";
import { uploadEvent } from "../../../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES } from "../../../lambda/bucket/layout.ts";
import { createHandler } from "../../../lambda/handler.ts";
import { localClientConfig } from "../../../local/s3-server.ts";
import { contextWith, deletionEvent, useBucket } from "../../support/bucket.ts";
import { GARBLED, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";

const { s3, submit, invoke, resultsOf, metadataOf } = await useBucket();

const VERSIONS = [
  { body: SAMPLE, result: { output: SAMPLE_OUTPUT } },
  { body: "1\n2 1\n1 2 7\n", result: { output: "2\n1 2\n" } },
  { body: GARBLED, result: { report: expect.objectContaining({ line: 19 }) } },
  { body: "", result: { report: expect.objectContaining({ code: "EMPTY_FILE" }) } },
];
const OUT_OF_TIME = { report: expect.objectContaining({ code: "OUT_OF_TIME" }) };

/**
 * An invocation that waits before each request for a key that matches. A `step` runs it up to its next wait, and resolves
 * to "waiting", "done" or "threw". `answers` has what S3 has said to those requests.
 */
function steppedInvocation(name, hasTime, { key = /./, eventOf = uploadEvent } = {}) {
  const client = createClient(localClientConfig(s3.plain.url));
  const handler = createHandler({ client, prefixes: DEFAULT_PREFIXES, telemetry: { finished() {}, failed() {} } });
  const answers = [];
  let report = () => {};
  let proceed = () =>
    handler(eventOf(s3.bucket, `input/${name}`), contextWith({ remaining: () => (hasTime ? 900_000 : 1) }))
      .finally(() => client.destroy())
      .then(
        () => report("done"),
        () => report("threw"),
      );
  client.middlewareStack.add((next) => async (args) => {
    if (!key.test(args.input.Key)) return next(args);
    await new Promise((resolve) => {
      proceed = resolve;
      report("waiting");
    });
    const result = next(args);
    answers.push(await result.then(({ output }) => [output.ETag, output.Metadata], statusOf));
    return result;
  });
  return {
    answers,
    eventOf,
    step: () =>
      new Promise((resolve) => {
        report = resolve;
        proceed();
      }),
  };
}

it.each(range(1, 140))("leaves the latest upload's result, and only that, in interleaving %i", async (seed) => {
  const random = new Random(seed);
  const name = `contested-${seed}`;
  const someLackTime = seed % 2 === 0;
  const someAreUndone = seed > 80;
  const running = [];
  const uploads = [];
  let latest = null;

  let changesLeft = someAreUndone ? random.between(3, 5) : random.between(1, 4);
  while (changesLeft > 0 || running.length > 0) {
    if (changesLeft > 0 && (running.length === 0 || random.between(1, 4) === 1)) {
      const isUndo = someAreUndone && uploads.length > 1 && random.between(1, 3) > 1;
      if (isUndo) uploads.pop();
      else uploads.push(random.pick(VERSIONS));
      const version = uploads.at(-1);
      latest = { ...version, etag: await s3.put(`input/${name}`, version.body) };
      changesLeft--;
      const eventOf = isUndo ? deletionEvent : uploadEvent;
      for (const _ of range(1, random.between(1, 2)))
        running.push(steppedInvocation(name, !someLackTime || random.between(0, 1), { eventOf }));
      continue;
    }
    const index = random.between(0, running.length - 1);
    let state = "waiting";
    for (let steps = random.pick([1, 1, 2, 4]); steps > 0 && state === "waiting"; steps--)
      state = await running[index].step();
    if (state === "done") running.splice(index, 1);
    // Lambda delivers a failed event again.
    if (state === "threw") running[index] = steppedInvocation(name, true, { eventOf: running[index].eventOf });
  }

  const results = await resultsOf(name);
  expect(someLackTime ? [latest.result, OUT_OF_TIME] : [latest.result]).toContainEqual(results);
  expect(await metadataOf(results.output ? `output/${name}` : `errors/${name}.json`)).toEqual({
    "input-etag": latest.etag,
  });
});

describe("an invocation with time and a duplicate without, in every order of their requests,", () => {
  // The input does not change, so only the requests for its results can affect each other.
  const RESULTS = /^(output|errors)\//;

  /**
   * Runs the two in an order that begins with these turns. Resolves to the output after each request, to how each
   * invocation ended, and to the orders that branch off later. Two orders that lead to the same answers and the same
   * bucket go on alike, so only the first of them branches there.
   */
  async function runInOrder(name, firstTurns, visited) {
    const invocations = [true, false].map((hasTime) => steppedInvocation(name, hasTime, { key: RESULTS }));
    const states = [await invocations[0].step(), await invocations[1].step()];
    const [turns, branches, outputs] = [[], [], []];
    while (states.includes("waiting")) {
      const results = await resultsOf(name);
      outputs.push(results.output);
      const situation = JSON.stringify([invocations.map(({ answers }) => answers), results]);
      if (!visited.has(situation) && states.every((state) => state === "waiting")) branches.push([...turns, 1]);
      visited.add(situation);

      const turn = firstTurns[turns.length] ?? states.indexOf("waiting");
      turns.push(turn);
      states[turn] = await invocations[turn].step();
    }
    return { turns, branches, outputs, states };
  }

  /** Yields each run, after an earlier upload of the given body, if there is one. */
  async function* everyOrder(title, earlier) {
    const orders = [[]];
    const visited = new Set();
    for (const [index, order] of orders.entries()) {
      const name = `${title} ${index}`;
      if (earlier !== undefined) await submit(name, earlier);
      await s3.put(`input/${name}`, SAMPLE, { "upload-id": "latest" });
      const run = await runInOrder(name, order, visited);
      orders.push(...run.branches);
      yield { name, ...run };
    }
    expect(orders.length).toBeGreaterThan(30);
  }

  it.each([
    ["no result", undefined],
    ["a report", GARBLED],
    ["another output", VERSIONS[1].body],
  ])("keep the output once it is written, where an earlier upload left %s", async (title, earlier) => {
    for await (const { name, turns, outputs, states } of everyOrder(title, earlier)) {
      const sinceWritten = outputs.slice(outputs.indexOf(SAMPLE_OUTPUT));
      expect(new Set(sinceWritten), `${turns}`).toEqual(new Set([SAMPLE_OUTPUT]));
      expect([states[0], await resultsOf(name)], `${turns}`).toEqual(["done", { output: SAMPLE_OUTPUT }]);
    }
  });

  // A delete's condition is on the ETag, which cannot tell this output from the earlier one.
  it("end with the output, by Lambda's retry if need be, where an earlier upload left the same bytes", async () => {
    for await (const { name, turns, states } of everyOrder("same", SAMPLE)) {
      if (states.includes("threw")) await invoke(name);
      expect(await resultsOf(name), `${turns}`).toEqual({ output: SAMPLE_OUTPUT });
      expect(await metadataOf(`output/${name}`)).toMatchObject({ "upload-id": "latest" });
    }
  });
});
