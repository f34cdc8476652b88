import { ListObjectsV2Command } from "@aws-sdk/client-s3";
import { afterAll, afterEach, beforeEach, expect, vi } from "vitest";
import { uploadEvent } from "../../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES } from "../../lambda/bucket/layout.ts";
import { fanOutFromEnvironment } from "../../lambda/bucket/settings.ts";
import { createStepHandler } from "../../lambda/fan-out/handler.ts";
import { createTryFanOut } from "../../lambda/fan-out/plan.ts";
import { createHandler } from "../../lambda/handler.ts";
import { LocalStateMachine } from "../../local/state-machine.ts";
import { synthesize } from "../../local/synthesize.ts";
import { contextWith, useBucket } from "./bucket.ts";

export const WORK = /^hyperloop-work\//;

/** A bucket, and the synthesized state machine running the steps on it. No test may leave a work object. */
export async function useExecutions() {
  const bucket = await useBucket();
  const { s3, proxy, client, telemetry } = bucket;
  const { definition, environment } = synthesize({});

  /** The names of the steps that have been invoked. */
  const steps = [];
  /** What happens just before and after each. `before` may give its context. */
  const hooks = { before: null, after: null };
  const startExecution = async (plan) => void machine.start(JSON.parse(JSON.stringify(plan)));
  const stepHandler = createStepHandler({ client, startExecution, telemetryOf: () => telemetry });
  const machine = new LocalStateMachine({
    definition,
    invoke: async (event) => {
      const name = `${event.step}${event.range?.index ?? ""}`;
      steps.push(name);
      const result = await stepHandler(event, contextWith(await hooks.before?.(name)));
      await hooks.after?.(name);
      return result && JSON.parse(JSON.stringify(result));
    },
  });

  /** The handler that gets the bucket's events. */
  function plannerOf(sliceBytes) {
    const origin = { ...fanOutFromEnvironment(environment), sliceBytes, service: "test", pass: 1 };
    const tryFanOut = createTryFanOut(origin, startExecution);
    return createHandler({ client, prefixes: DEFAULT_PREFIXES, telemetry, tryFanOut });
  }

  function plan(name, sliceBytes = 40, context = {}) {
    return plannerOf(sliceBytes)(uploadEvent(s3.bucket, `input/${name}`), contextWith(context));
  }

  async function workKeys() {
    const listing = new ListObjectsV2Command({ Bucket: s3.bucket, Prefix: "hyperloop-work/" });
    return ((await s3.client.send(listing)).Contents ?? []).map(({ Key }) => Key);
  }

  beforeEach(() => {
    steps.length = machine.failures.length = 0;
    hooks.before = hooks.after = null;
  });
  afterEach(async () => {
    expect(await workKeys(), "work objects left").toEqual([]);
    await vi.waitFor(() => expect(proxy.open, "requests left open").toBe(0), 5_000);
  });
  afterAll(() => machine[Symbol.asyncDispose]());

  return {
    ...bucket,
    machine,
    stepHandler,
    steps,
    hooks,
    plannerOf,
    plan,
    workKeys,
    submitWhole: bucket.submit,
    /** `outcomes` says, for each execution that it must take, whether that succeeds. */
    async submit(name, body, sliceBytes, outcomes = [true]) {
      await s3.put(`input/${name}`, body);
      await plan(name, sliceBytes);
      expect(await machine.settled()).toEqual(outcomes);
      return bucket.resultsOf(name);
    },
    once(step, action, when = "before") {
      hooks[when] = (name) => {
        if (name !== step) return undefined;
        hooks[when] = null;
        return action();
      };
    },
  };
}
