import { Aws, NestedStack, Stack, Stage } from "aws-cdk-lib";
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

describe("two constructs on one bucket of one app", () => {
  it("are refused in two stacks where only their input prefixes differ, with both names", () => {
    const app = newApp();
    const bucket = new Bucket(newStack(app, "Storage"), "Data");
    new Hyperloop(newStack(app, "One"), "A", { bucket, inputPrefix: "a/" });
    expect(() => new Hyperloop(newStack(app, "Two"), "B", { bucket, inputPrefix: "b/" })).toThrow(
      'the outputPrefix "output/" of Two/B overlaps the outputPrefix "output/" of One/A: set another outputPrefix on Two/B',
    );
  });

  describe.each(
    Object.entries({
      "two stacks": (app) => [newStack(app, "One"), newStack(app, "Two")],
      "a stack and its nested stack": (app) => {
        const parent = newStack(app);
        return [parent, new NestedStack(parent, "Nested")];
      },
      "two nested stacks": (app) => {
        const parent = newStack(app);
        return [new NestedStack(parent, "One"), new NestedStack(parent, "Two")];
      },
      "two stages": (app) => [newStack(new Stage(app, "One")), newStack(new Stage(app, "Two"))],
    }),
  )("in %s", (_, stacksIn) => {
    function addBoth(propsOfA, propsOfB) {
      const [one, two] = stacksIn(newApp());
      new Hyperloop(one, "A", { bucket: named(one, "Data"), ...propsOfA });
      new Hyperloop(two, "B", { bucket: named(two, "Data"), ...propsOfB });
    }

    it.each([
      [{ inputPrefix: "a/" }, { inputPrefix: "b/" }, "outputPrefix"],
      [prefixesOf("a"), { ...prefixesOf("b"), inputPrefix: "a/in/more/" }, "inputPrefix"],
      [prefixesOf("a"), { ...prefixesOf("b"), errorsPrefix: "a/in/" }, "errorsPrefix"],
      [prefixesOf("a"), { ...prefixesOf("b"), fanOut: true, workPrefix: "a/out/" }, "workPrefix"],
    ])("are refused with %j and %j", (propsOfA, propsOfB, prop) => {
      expect(() => addBoth(propsOfA, propsOfB)).toThrow(`set another ${prop}`);
    });

    it("may have prefixes of their own, and share a work prefix", () => {
      expect(() => addBoth({ ...prefixesOf("a"), fanOut: true }, { ...prefixesOf("b"), fanOut: true })).not.toThrow();
    });

    it("may have the same input prefix, with the same results or with their own", () => {
      expect(() => addBoth({}, {})).not.toThrow();
      expect(() => addBoth({}, { outputPrefix: "copy/" })).not.toThrow();
    });
  });

  it("are refused with the same input prefix in one stack, though another stack has it too", () => {
    const app = newApp();
    const { bucket } = new Hyperloop(newStack(app, "One"), "A");
    const stack = newStack(app, "Two");
    new Hyperloop(stack, "B", { bucket });
    expect(() => new Hyperloop(stack, "C", { bucket })).toThrow('of Two/C overlaps the inputPrefix "input/" of Two/B');
  });
});

describe("two constructs may have the same prefixes", () => {
  it("for results, on the buckets of different stacks or in different apps", () => {
    const app = newApp();
    const stacks = [newStack(app, "One"), newStack(app, "Two"), newStack(), newStack()];
    const buckets = [undefined, undefined, named(stacks[2], "Data"), named(stacks[3], "Data")];
    for (const [index, stack] of stacks.entries())
      new Hyperloop(stack, "A", { bucket: buckets[index], inputPrefix: `${index}/` });
    expect(stacks.map(countOfSolvers)).toEqual([1, 1, 1, 1]);
  });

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
