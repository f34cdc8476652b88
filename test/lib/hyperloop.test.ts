import { CfnParameter, Duration, Stack } from "aws-cdk-lib";
import { Annotations, Match, Template } from "aws-cdk-lib/assertions";
import { Key } from "aws-cdk-lib/aws-kms";
import { Bucket, BucketEncryption } from "aws-cdk-lib/aws-s3";
import { Construct } from "constructs";
import { describe, expect, it } from "vitest";
import { Hyperloop } from "../../lib/index.ts";
import { newApp, permissionsOf } from "../support/synth.ts";

const KEY_ARN = "arn:aws:kms:us-east-1:111111111111:key/1234abcd-12ab-34cd-56ef-1234567890ab";

describe.each([
  ["the recommended feature flags", undefined],
  ["no feature flags", {}],
])("the construct, with %s,", (_, flags) => {
  const newStack = () => new Stack(newApp(flags), "Solver");

  it("works in an imported bucket, and leaves its other notifications alone", () => {
    const stack = newStack();
    new Hyperloop(stack, "Hyperloop", { bucket: Bucket.fromBucketName(stack, "Existing", "my-bucket") });
    Template.fromStack(stack).resourceCountIs("AWS::S3::Bucket", 0);
    Template.fromStack(stack).hasResourceProperties("Custom::S3BucketNotifications", {
      BucketName: "my-bucket",
      Managed: false,
    });
  });

  it("works in a KMS-encrypted bucket of another stack, with no cycle", () => {
    const stack = newStack();
    const storage = new Stack(stack.node.root, "Storage");
    const bucket = new Bucket(storage, "Data", { encryption: BucketEncryption.KMS });
    expect(new Hyperloop(stack, "Hyperloop", { bucket }).bucket).toBe(bucket);
    Template.fromStack(stack).resourceCountIs("Custom::S3BucketNotifications", 1);
    expect(
      [stack.dependencies, storage.dependencies].map((stacks) => stacks.map(({ stackName }) => stackName)),
    ).toEqual([["Storage"], []]);
    expect(permissionsOf(stack)).toEqual(
      expect.arrayContaining(["kms:Decrypt Imported", "kms:GenerateDataKey Imported"]),
    );
  });

  it("may use the key of an imported bucket", () => {
    const stack = newStack();
    const encryptionKey = Key.fromKeyArn(stack, "Key", KEY_ARN);
    new Hyperloop(stack, "Hyperloop", {
      bucket: Bucket.fromBucketAttributes(stack, "Existing", { bucketName: "my-bucket", encryptionKey }),
    });
    expect(permissionsOf(stack).filter((line) => line.startsWith("kms:"))).toEqual([
      `kms:Decrypt ${KEY_ARN}`,
      `kms:GenerateDataKey ${KEY_ARN}`,
    ]);
  });

  it("can be used twice on one bucket of its own stack", () => {
    const stack = newStack();
    const bucket = new Bucket(stack, "Shared", { encryption: BucketEncryption.KMS });
    for (const team of ["a", "b"]) {
      new Hyperloop(stack, team, {
        bucket,
        inputPrefix: `${team}/in/`,
        outputPrefix: `${team}/out/`,
        errorsPrefix: `${team}/bad/`,
      });
    }
    const triggers = ["a/in/", "b/in/"].map((Value) => ({ Filter: { Key: { FilterRules: [{ Value }] } } }));
    Template.fromStack(stack).hasResourceProperties("Custom::S3BucketNotifications", {
      NotificationConfiguration: { LambdaFunctionConfigurations: triggers },
    });
    expect(permissionsOf(stack)).toContain("s3:PutObject Shared/a/out/*");
  });
});

it.each([
  [{ outputPrefix: "input/" }, "overlap"],
  [{ outputPrefix: "input/done/" }, "overlap"],
  [{ errorsPrefix: "input/errors/" }, "overlap"],
  [{ inputPrefix: "output/next/" }, "overlap"],
  [{ errorsPrefix: "output/" }, "overlap"],
  [{ inputPrefix: "" }, 'end in "/"'],
  [{ inputPrefix: "in" }, 'end in "/"'],
  [{ inputPrefix: "my files/" }, "must be letters"],
  [{ outputPrefix: "*/" }, "must be letters"],
])("refuses the prefixes %j", (props, message) => {
  expect(() => new Hyperloop(new Stack(newApp()), "Hyperloop", props)).toThrow(message);
});

describe("constructs on one bucket that their stack does not own", () => {
  const add = (stack, team, bucket) =>
    new Hyperloop(stack, team, {
      bucket,
      inputPrefix: `${team}/in/`,
      outputPrefix: `${team}/out/`,
      errorsPrefix: `${team}/bad/`,
    });

  /** The prefixes that each notification resource has triggers for, by its logical id. */
  function triggersOf(build) {
    const stack = new Stack(newApp(), "Solver");
    const storage = new Stack(stack.node.root, "Storage");
    build(stack, new Bucket(storage, "Data"), new Bucket(storage, "Other"));
    const resources = Object.entries(Template.fromStack(stack).findResources("Custom::S3BucketNotifications"));
    return Object.fromEntries(resources.map(([id, resource]) => [id, JSON.stringify(resource).match(/\w+\/in\//g)]));
  }

  // A new id would have CloudFormation delete the old resource, and with it every trigger of the stack.
  const DEPLOYED_ID = "aSourceNotificationsE531A964";

  it("share one notification resource, whose id stays as it was deployed", () => {
    expect(triggersOf((stack, data) => add(stack, "a", data))).toEqual({ [DEPLOYED_ID]: ["a/in/"] });
    expect(triggersOf((stack, data) => ["a", "b"].map((team) => add(stack, team, data)))).toEqual({
      [DEPLOYED_ID]: ["a/in/", "b/in/"],
    });
  });

  it("keep that resource when the first is removed as the docs say", () => {
    const withoutFirst = (stack, { bucketName, bucketArn }) =>
      add(stack, "b", Bucket.fromBucketAttributes(new Construct(stack, "a"), "Source", { bucketName, bucketArn }));
    expect(triggersOf(withoutFirst)).toEqual({ [DEPLOYED_ID]: ["b/in/"] });
  });

  it("share it where each imports the bucket for itself", () => {
    const importing = (stack) =>
      ["a", "b"].map((team) => add(stack, team, Bucket.fromBucketName(stack, `${team} data`, "my-bucket")));
    expect(Object.values(triggersOf(importing))).toEqual([["a/in/", "b/in/"]]);
  });

  it("share nothing with a construct on another bucket", () => {
    const apart = (stack, data, other) => [add(stack, "a", data), add(stack, "b", other)];
    expect(Object.values(triggersOf(apart))).toEqual([["a/in/"], ["b/in/"]]);
  });
});

it.each(["inputPrefix", "outputPrefix", "errorsPrefix"])("names a token as what is wrong with %s", (prop) => {
  const stack = new Stack(newApp());
  const token = `${new CfnParameter(stack, "Team").valueAsString}/`;
  expect(() => new Hyperloop(stack, "Hyperloop", { [prop]: token })).toThrow(new RegExp(`^${prop} .* a token`));
});

it("refuses a bucket that is known to be in another region, and only that", () => {
  const app = newApp();
  const stackIn = (region) => new Stack(app, `${region}${app.node.children.length}`, { env: { region } });
  const attempt = (stack, bucket) => () => new Hyperloop(stack, "Hyperloop", { bucket });
  const imported = (region) => Bucket.fromBucketAttributes(stackIn(), "Data", { bucketName: "data", region });

  const message = "the bucket is in eu-west-1 and the stack in us-east-1";
  expect(attempt(stackIn("us-east-1"), new Bucket(stackIn("eu-west-1"), "Data"))).toThrow(message);
  expect(attempt(stackIn("us-east-1"), imported("eu-west-1"))).toThrow(message);
  expect(attempt(stackIn("eu-west-1"), imported("eu-west-1"))).not.toThrow();
  expect(attempt(stackIn(), imported("eu-west-1"))).not.toThrow();
});

it.each([
  [5, 1],
  [29, 1],
  [30, 0],
])("synthesizes a timeout of %i seconds with %i warnings", (seconds, count) => {
  const stack = new Stack(newApp());
  new Hyperloop(stack, "Hyperloop", { timeout: Duration.seconds(seconds) });
  expect(Annotations.fromStack(stack).findWarning("*", Match.stringLikeRegexp("OUT_OF_TIME"))).toHaveLength(count);
});

it.each([
  [undefined, 1],
  [false, 0],
])("synthesizes sliceBytes beside a fanOut of %s with %i warnings", (fanOut, count) => {
  const stack = new Stack(newApp());
  new Hyperloop(stack, "Hyperloop", { fanOut, sliceBytes: 100 });
  expect(Annotations.fromStack(stack).findWarning("*", Match.anyValue())).toHaveLength(count);
});

describe("a prop that comes as a string, as from CDK context,", () => {
  it.each([
    ["false", false],
    ["False", false],
    ["", false],
    ["true", true],
  ])("%j for fanOut is %s, with no message", (fanOut, isOn) => {
    const stack = new Stack(newApp());
    expect(new Hyperloop(stack, "Hyperloop", { fanOut }).stateMachine !== undefined).toBe(isOn);
    expect(Annotations.fromStack(stack).findInfo("*", Match.stringLikeRegexp("fanOut"))).toEqual([]);
    expect(Annotations.fromStack(stack).findWarning("*", Match.anyValue())).toEqual([]);
  });

  it.each([
    [{ fanOut: "no" }, /^fanOut must be true or false, found the string "no"$/],
    [{ fanOut: "off" }, /^fanOut must be true or false, found the string "off"$/],
    [{ fanOut: "yes" }, /^fanOut must be true or false, found the string "yes"$/],
    [{ fanOut: "0" }, /^fanOut must be true or false, found the string "0"$/],
    [{ memorySize: "512" }, /^memorySize .*found the string "512"$/],
    [{ fanOut: true, sliceBytes: "512" }, /^sliceBytes .*found the string "512"$/],
    [{ fanOut: true, maxConcurrentSlices: "4" }, /^maxConcurrentSlices .*found the string "4"$/],
    [{ timeout: Duration.seconds("300") }, /^timeout .*found the string "300"$/],
    [{ timeout: "300" }, /^timeout must be a Duration.*found the string "300"$/],
    [{ logRetention: "30" }, /"30" should be a number/],
  ])("is refused with its type, in %j", (props, message) => {
    const stack = new Stack(newApp());
    const synthesize = () => Template.fromStack(Stack.of(new Hyperloop(stack, "Hyperloop", props)));
    expect(synthesize).toThrow(message);
  });
});
