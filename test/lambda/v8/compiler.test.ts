import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { uploadEvent } from "../../../lambda/bucket/event.ts";
import { BUNDLE, LocalFunction } from "../../../local/local-function.ts";
import { useBucket } from "../../support/bucket.ts";
import { CLI, run } from "../../support/command.ts";
import { generated, parallelRoutes, toText } from "../../support/inputs.ts";

const { s3 } = await useBucket();

/** Where the time goes. V8 compiles a function by itself before it inlines it, unless it is over the cap. */
const HOT_LOOPS = [
  ...["readPlainLines", "scan", "countArcs", "placeArcs", "spreadTowards", "settle", "writeLegs", "keepLegsToGoal"],
  ...["countDisjointLegs", "scoreWhileTied", "strikeLosers", "walkBack", "writeNumbers"],
  ...["prefetch", "sumCounts", "hasOneRoute"],
];

const casesOf = (family, cities, cases) => generated(family, { cities, cases }).replace(/^\d+\n/, "");
/** `hasOneRoute` runs long only where there is no tie. */
const NO_TIE = toText([parallelRoutes([new Array(20_000).fill(1)])]).replace(/^\d+\n/, "");
const INPUT = `71\n${NO_TIE.repeat(10)}${casesOf("tight", 2_000, 30)}${casesOf("ladder", 2_000, 30)}${casesOf("braid", 9_000, 1).replaceAll("\n", ".0\n")}`;

const notOptimized = (trace) =>
  HOT_LOOPS.filter((name) => !new RegExp(`compiling method.*<JSFunction ${name} .*TURBOFAN`).test(trace));

it.each(["function", "fan-out"])("optimizes every hot loop of the %s bundle", async (folder) => {
  await s3.put("input/hot", INPUT);
  const options = { code: join(BUNDLE, "..", folder), environment: { SLICE_BYTES: "1e9" }, flags: ["--trace-opt"] };
  await using lambda = new LocalFunction({ ...options, endpoint: s3.plain });
  expect((await lambda.invoke(uploadEvent(s3.bucket, "input/hot"))).error).toBeUndefined();
  await vi.waitFor(() => expect(notOptimized(lambda.logs)).toEqual([]), 5_000);
});

it("tunes the function's compiler even where the rehearsal is skipped", async () => {
  await s3.put("input/hot", INPUT);
  const options = { environment: { HYPERLOOP_NO_REHEARSAL: "1" }, flags: ["--trace-opt"] };
  await using lambda = new LocalFunction({ ...options, endpoint: s3.plain });
  await lambda.invoke(uploadEvent(s3.bucket, "input/hot"));
  await vi.waitFor(() => expect(lambda.logs).toMatch(/readPlainLines.*TURBOFAN/), 5_000);
  expect(lambda.logs).not.toMatch(/readPlainLines.*MAGLEV/);
});

it("optimizes every hot loop of the command", async () => {
  const { stdout, code } = await run(process.execPath, ["--trace-opt", CLI, "solve"], { input: INPUT });
  expect([code, notOptimized(stdout)]).toEqual([0, []]);
});
