import { Aws, Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { describe, expect, it } from "vitest";
import { Hyperloop } from "../../lib/index.ts";
import { newApp } from "../support/synth.ts";

const newStack = (app = newApp(), id = "Solver") => new Stack(app, id);
const prefixesOf = (team) => ({
  inputPrefix: `${team}/in/`,
  outputPrefix: `${team}/out/`,
  errorsPrefix: `${team}/bad/`,
});
const named = (stack, id, name = "my-data") => Bucket.fromBucketName(stack, id, name);
const countOfSolvers = (stack) => Object.keys(Template.fromStack(stack).findResources("AWS::CloudWatch::Alarm")).length;

describe("two constructs on one bucket of one stack", () => {
  it("are refused where only their input prefixes differ, with both names and the props to set", () => {
    const stack = newStack();
    const { bucket } = new Hyperloop(stack, "A", { inputPrefix: "a/" });
    expect(() => new Hyperloop(stack, "B", { bucket, inputPrefix: "b/" })).toThrow(
      "constructs on one bucket could replace each other's objects: " +
        'the outputPrefix "output/" of Solver/B overlaps the outputPrefix "output/" of Solver/A: set another outputPrefix on Solver/B; ' +
        'the errorsPrefix "errors/" of Solver/B overlaps the errorsPrefix "errors/" of Solver/A: set another errorsPrefix on Solver/B',
    );
  });

  const PROPS = ["inputPrefix", "outputPrefix", "errorsPrefix", "workPrefix"];
  const PAIRS = PROPS.flatMap((ofA) => PROPS.map((ofB) => [ofA, ofB]));

  it.each(PAIRS.filter((pair) => pair.some((prop) => prop !== "workPrefix")))(
    "are refused where the first one's %s overlaps the second one's %s",
    (ofA, ofB) => {
      for (const [prefixOfA, prefixOfB] of [
        ["x/", "x/"],
        ["x/", "x/y/"],
        ["x/y/", "x/"],
      ]) {
        const stack = newStack();
        const { bucket } = new Hyperloop(stack, "A", { ...prefixesOf("a"), fanOut: true, [ofA]: prefixOfA });
        expect(() => new Hyperloop(stack, "B", { ...prefixesOf("b"), bucket, fanOut: true, [ofB]: prefixOfB })).toThrow(
          `the ${ofB} "${prefixOfB}" of Solver/B overlaps the ${ofA} "${prefixOfA}" of Solver/A`,
        );
      }
    },
  );

  it.each(
    Object.entries({
      "by one name": (stack) => [named(stack, "One"), named(stack, "Two")],
      "by one name with a token": (stack) => ["One", "Two"].map((id) => named(stack, id, `data-${Aws.ACCOUNT_ID}`)),
      "by its name and its ARN": (stack) => [
        named(stack, "One"),
        Bucket.fromBucketArn(stack, "Two", "arn:aws:s3:::my-data"),
      ],
      "as itself and by its given name": (stack) => [
        new Bucket(stack, "Data", { bucketName: "my-data" }),
        named(stack, "Import"),
      ],
      "from another stack and by its ARN": (stack) => {
        const bucket = new Bucket(newStack(stack.node.root, "Storage"), "Data");
        return [bucket, Bucket.fromBucketArn(stack, "Import", bucket.bucketArn)];
      },
    }),
  )("are refused in either order, where they have the bucket %s", (_, referencesIn) => {
    for (const order of ["slice", "toReversed"]) {
      const stack = newStack();
      const [first, second] = referencesIn(stack)[order]();
      new Hyperloop(stack, "A", { bucket: first, inputPrefix: "a/" });
      expect(() => new Hyperloop(stack, "B", { bucket: second, inputPrefix: "b/" })).toThrow("overlaps");
    }
  });

  it("are refused with a third between them", () => {
    const stack = newStack();
    const { bucket } = new Hyperloop(stack, "A", prefixesOf("a"));
    new Hyperloop(stack, "Between", { bucket, ...prefixesOf("between") });
    expect(() => new Hyperloop(stack, "B", { bucket, outputPrefix: "a/out/" })).toThrow("of Solver/A");
  });

  it("may share a work prefix, and have prefixes that only start alike", () => {
    const stack = newStack();
    const { bucket } = new Hyperloop(stack, "A", { ...prefixesOf("a"), fanOut: true });
    new Hyperloop(stack, "B", { bucket, ...prefixesOf("ab"), fanOut: true });
    expect(countOfSolvers(stack)).toBe(2);
  });
});

describe("two constructs may have the same prefixes", () => {
  it("on different buckets", () => {
    const stack = newStack();
    const buckets = [undefined, undefined, named(stack, "One", "one"), named(stack, "Two", "two")];
    for (const [index, bucket] of buckets.entries()) new Hyperloop(stack, `Team${index}`, { bucket });
    expect(countOfSolvers(stack)).toBe(4);
  });

  it("in different stacks, where one name may stand for different buckets", () => {
    const app = newApp();
    const stacks = [newStack(app, "Staging"), newStack(app, "Production")];
    for (const stack of stacks) new Hyperloop(stack, "A", { bucket: named(stack, "Data", `data-${Aws.ACCOUNT_ID}`) });
    expect(stacks.map(countOfSolvers)).toEqual([1, 1]);
  });
});
