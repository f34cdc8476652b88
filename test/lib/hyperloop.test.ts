import { Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { Key } from "aws-cdk-lib/aws-kms";
import { Bucket, BucketEncryption } from "aws-cdk-lib/aws-s3";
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
