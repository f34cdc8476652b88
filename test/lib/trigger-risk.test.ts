import { Aspects, Annotations as CoreAnnotations, NestedStack, Stack, Stage } from "aws-cdk-lib";
import { Annotations, Match, Template } from "aws-cdk-lib/assertions";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { SqsDestination } from "aws-cdk-lib/aws-s3-notifications";
import { Queue } from "aws-cdk-lib/aws-sqs";
import { describe, expect, it } from "vitest";
import { Hyperloop } from "../../lib/index.ts";
import { newApp } from "../support/synth.ts";

const FLAG = "@aws-cdk/aws-s3:keepNotificationInImportedBucket";

function notify(bucket) {
  const queue = new Queue(Stack.of(bucket), "Results");
  bucket.addObjectCreatedNotification(new SqsDestination(queue), { prefix: "output/" });
}

/** Synthesizes a bucket in stack Storage and the construct in stack A, and returns the construct's warnings. */
function messagesOf({ context, bucketProps, trigger, before, after = notify, reference = (bucket) => bucket }) {
  const app = newApp(context);
  const bucket = new Bucket(new Stack(app, "Storage"), "Data", bucketProps);
  const stack = new Stack(app, "A");
  before?.(bucket);
  new Hyperloop(stack, "Hyperloop", { bucket: reference(bucket, stack), trigger });
  after(bucket);
  const annotations = Annotations.fromStack(stack);
  expect(annotations.findInfo("/A/Hyperloop", Match.anyValue())).toEqual([]);
  return annotations.findWarning("/A/Hyperloop", Match.anyValue()).map(({ entry }) => entry.data);
}

const nothing = () => {};

describe("synthesis warns that the bucket's own stack can remove the trigger", () => {
  it.each(
    Object.entries({
      "where a notification is added after the construct": {},
      "where it is added before": { before: notify, after: nothing },
      "where an aspect adds it": {
        after: (bucket) => Aspects.of(bucket).add({ visit: (node) => node === bucket && notify(bucket) }),
      },
      "where the owner only turns EventBridge on": { bucketProps: { eventBridgeEnabled: true }, after: nothing },
      "under eventBridge": { trigger: "eventBridge" },
      "where the bucket is imported by its token": {
        reference: (bucket, stack) => Bucket.fromBucketName(stack, "Data", bucket.bucketName),
      },
      "where it is imported by its ARN": {
        reference: (bucket, stack) => Bucket.fromBucketArn(stack, "Data", bucket.bucketArn),
      },
      "where it is imported by its name": {
        bucketProps: { bucketName: "my-data" },
        reference: (_, stack) => Bucket.fromBucketName(stack, "Data", "my-data"),
      },
    }),
  )("%s", (_, app) => {
    const remedies = RegExp(`Storage/Data .* stack Storage.*"${FLAG}": true.*eventBridgeEnabled: true`);
    expect(messagesOf(app)).toEqual([expect.stringMatching(remedies)]);
  });

  it("where the construct is in a nested stack", () => {
    const parent = new Stack(newApp(), "Parent");
    const bucket = new Bucket(parent, "Data");
    const { node } = new Hyperloop(new NestedStack(parent, "Nested"), "Hyperloop", { bucket });
    notify(bucket);
    expect(Annotations.fromStack(parent).findWarning(`/${node.path}`, Match.stringLikeRegexp(FLAG))).toHaveLength(1);
  });

  it("where the bucket is in a nested stack, which it names by its path", () => {
    const parent = new Stack(newApp(), "Parent");
    const bucket = new Bucket(new NestedStack(parent, "Nested"), "Data");
    new Hyperloop(parent, "Hyperloop", { bucket });
    notify(bucket);
    const [{ entry }] = Annotations.fromStack(parent).findWarning("/Parent/Hyperloop", Match.anyValue());
    expect(entry.data).toContain("The bucket Parent/Nested/Data has notifications in stack Parent/Nested. ");
  });

  it("under an id, by which the warning can be acknowledged", () => {
    expect(messagesOf({})).toEqual([expect.stringContaining("[ack: hyperloop:triggerAtRisk]")]);
    for (const path of [["A"], ["A", "Hyperloop"]]) {
      const after = (bucket) => {
        notify(bucket);
        const scope = path.reduce((parent, id) => parent.node.findChild(id), bucket.node.root);
        CoreAnnotations.of(scope).acknowledgeWarning("hyperloop:triggerAtRisk");
      };
      expect(messagesOf({ after })).toEqual([]);
    }
  });

  it("and adds nothing to that stack", () => {
    const storage = new Stack(newApp(), "Storage");
    const bucket = new Bucket(storage, "Data");
    notify(bucket);
    const alone = storage.node.findAll().length;
    new Hyperloop(new Stack(storage.node.root, "A"), "Hyperloop", { bucket });
    expect(storage.node.findAll()).toHaveLength(alone);
    Template.fromStack(storage).hasResourceProperties("Custom::S3BucketNotifications", { Managed: true });
  });
});

it.each(
  Object.entries({
    "the owner has no notifications": { after: nothing },
    "the app merges notifications": { context: { [FLAG]: true } },
    "the owner keeps the switch on": { trigger: "eventBridge", bucketProps: { eventBridgeEnabled: true } },
    "the owner turns the switch on later": {
      trigger: "eventBridge",
      before: notify,
      after: (bucket) => bucket.enableEventBridgeNotification(),
    },
    "the owner overrides Managed": {
      before: notify,
      after: (bucket) => bucket.node.findChild("Notifications").node.defaultChild.addPropertyOverride("Managed", false),
    },
    "the notification is on another bucket": { after: (bucket) => notify(new Bucket(Stack.of(bucket), "Other")) },
    "the notification is on an import": {
      after: (bucket) => notify(Bucket.fromBucketName(Stack.of(bucket), "Import", bucket.bucketName)),
    },
    "the bucket is in the construct's stack": {
      reference: (_, stack) => {
        const own = new Bucket(stack, "Data");
        notify(own);
        return own;
      },
    },
  }),
)("synthesis is quiet where %s", (_, app) => {
  expect(messagesOf(app)).toEqual([]);
});

describe("the construct looks only inside its own stage", () => {
  function messagesWith(ownersScope) {
    const stage = new Stage(newApp(), "Production");
    notify(new Bucket(new Stack(ownersScope(stage), "Storage"), "Data", { bucketName: "my-data" }));
    const stack = new Stack(stage, "A");
    new Hyperloop(stack, "Hyperloop", { bucket: Bucket.fromBucketName(stack, "Data", "my-data") });
    return Annotations.fromStack(stack).findWarning("*", Match.stringLikeRegexp(FLAG));
  }

  it("and finds an owner there", () => {
    expect(messagesWith((stage) => stage)).toHaveLength(1);
  });

  it.each(
    Object.entries({
      "the app around it": (stage) => stage.node.root,
      "a stage beside it": (stage) => new Stage(stage.node.root, "Other"),
      "a stage within it": (stage) => new Stage(stage, "Inner"),
    }),
  )("and not in %s", (_, ownersScope) => {
    expect(messagesWith(ownersScope)).toEqual([]);
  });
});
