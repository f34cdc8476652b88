// The second rule in lambda/core/solve/solver.ts, checked in the bundles that we ship.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { parseAst } from "vitest/node";
import { uploadEvent } from "../../../../lambda/bucket/event.ts";
import { LocalFunction } from "../../../../local/local-function.ts";
import { useBucket } from "../../../support/bucket.ts";
import { CLI, folderWith, run } from "../../../support/command.ts";
import { generated, ROOT } from "../../../support/inputs.ts";

const { s3 } = await useBucket();

const HOT_LOOPS = [
  ...["prefetch", "countArcs", "sumCounts", "placeArcs", "writeLegs", "spreadTowards", "settle", "scoreWhileTied"],
  ...["strikeLosers", "hasOneRoute", "keepLegsToGoal", "countDisjointLegs", "walkBack"],
];

function* nodesIn(node) {
  if (node?.type) yield node;
  for (const child of Object.values(node ?? {})) if (typeof child === "object") yield* nodesIn(child);
}

const isHotLoop = (member) => HOT_LOOPS.includes(member.key?.name);

/** The assignments to `this.name` in a class's constructor. */
function constructorWrites(members) {
  const nodes = [...nodesIn(members.find(({ kind }) => kind === "constructor"))];
  return nodes.filter(({ type, left }) => type === "AssignmentExpression" && left.object?.type === "ThisExpression");
}

/** The members of each class that has a hot loop, or takes an array from a region. */
function solverClasses(bundle) {
  const takesArray = ({ right }) => right.callee?.property?.name === "take";
  return [...nodesIn(parseAst(readFileSync(join(ROOT, "dist", bundle), "utf8")))]
    .filter(({ type }) => type === "ClassBody")
    .map(({ body }) => body)
    .filter((members) => members.some(isHotLoop) || constructorWrites(members).some(takesArray));
}

describe.each(["function/index.js", "fan-out/index.js", "cli/hyperloop.js", "solver.js"])("in dist/%s", (bundle) => {
  const classes = solverClasses(bundle);

  it("every hot loop is an arrow function in a field", () => {
    const arrows = classes.flat().filter((member) => member.value?.type === "ArrowFunctionExpression");
    expect(arrows.map(({ key }) => key.name).sort()).toEqual(HOT_LOOPS.toSorted());
  });

  it("no field that a constructor sets has been written before", () => {
    const writtenTwice = classes.flatMap((members) => {
      const fields = members.filter(({ type }) => type === "PropertyDefinition").map(({ key }) => key.name);
      const writes = [...fields, ...constructorWrites(members).map(({ left }) => left.property.name)];
      return writes.filter((name, index) => writes.indexOf(name) !== index);
    });
    expect([classes.length, writtenTwice]).toEqual([10, []]);
  });
});

describe("the solver's two buffers are allocated once", () => {
  const INPUT = generated("ladder", { cities: 100_000, cases: 2 });
  const COUNTING = `
    globalThis.buffers = 0;
    globalThis.ArrayBuffer = new Proxy(ArrayBuffer, {
      construct(Type, args) {
        if (args[0] > 5e6) globalThis.buffers++;
        return new Type(...args);
      },
    });`;

  it.each(["function", "fan-out"])("by the %s bundle, for its rehearsal and the jobs after it", async (folder) => {
    const code = `${COUNTING}
      process.uptime = () => 0;
      const bundle = await import("${pathToFileURL(join(ROOT, "dist", folder, "index.js"))}");
      const atLoad = buffers;
      export const handler = (...args) => bundle.handler(...args).then(() => [atLoad, buffers]);`;
    const options = { code: folderWith({ "index.mjs": code }), environment: { SLICE_BYTES: "1e9" } };
    await using lambda = new LocalFunction({ ...options, endpoint: s3.plain });
    for (const body of [INPUT, "a bad file", INPUT]) {
      await s3.put("input/next", body);
      expect((await lambda.invoke(uploadEvent(s3.bucket, "input/next"))).result).toEqual([2, 2]);
    }
  });

  it("by solve", async () => {
    const cwd = folderWith({ "count.cjs": `${COUNTING} process.on("exit", () => console.error(buffers));` });
    const result = await run(process.execPath, ["--require", "./count.cjs", CLI, "solve"], { cwd, input: INPUT });
    expect(result).toMatchObject({ code: 0, stderr: "2\n" });
  });
});
