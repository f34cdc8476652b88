import { Stack } from "aws-cdk-lib";
import { Annotations, Match, Template } from "aws-cdk-lib/assertions";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { SqsDestination } from "aws-cdk-lib/aws-s3-notifications";
import { Queue } from "aws-cdk-lib/aws-sqs";
import { describe, expect, it } from "vitest";
import { Hyperloop } from "../../lib/index.ts";
import { newApp, newStack } from "../support/synth.ts";

const resourcesOf = (stack, type) => Template.fromStack(stack).findResources(type);
const propertiesOf = (stack, type) => Object.values(resourcesOf(stack, type)).map(({ Properties }) => Properties);
const NOTIFICATIONS = "Custom::S3BucketNotifications";

it('is "notification" by default, with nothing of EventBridge', () => {
  const template = Template.fromStack(newStack()).toJSON();
  expect(Template.fromStack(newStack({ trigger: "notification" })).toJSON()).toEqual(template);
  expect(JSON.stringify(template)).not.toMatch(/AWS::Events|"EventBridgeConfiguration"|events\.amazonaws/);
});

it.each([false, true])("lets the rule invoke the function and reach the failure queue, with fanOut %s", (fanOut) => {
  const stack = newStack({ trigger: "eventBridge", fanOut });
  const template = Template.fromStack(stack);
  const arnOf = (id) => ({ "Fn::GetAtt": [Match.stringLikeRegexp(`^Hyperloop${id}[0-9A-F]{8}$`), "Arn"] });
  template.hasResourceProperties("AWS::Events::Rule", {
    State: "ENABLED",
    EventBusName: Match.absent(),
    Targets: [{ Arn: arnOf("Function"), DeadLetterConfig: { Arn: arnOf("Failures") } }],
  });
  template.resourceCountIs("AWS::Lambda::Permission", 1);
  template.hasResourceProperties("AWS::Lambda::Permission", {
    FunctionName: arnOf("Function"),
    Principal: "events.amazonaws.com",
    SourceArn: arnOf("Uploads"),
  });
  const maySend = Match.objectLike({
    Action: "sqs:SendMessage",
    Principal: { Service: "events.amazonaws.com" },
    Condition: { ArnEquals: { "aws:SourceArn": arnOf("Uploads") } },
  });
  template.hasResourceProperties("AWS::SQS::QueuePolicy", {
    PolicyDocument: { Statement: Match.arrayWith([maySend]) },
  });
  template.hasResourceProperties("AWS::Lambda::EventInvokeConfig", { MaximumRetryAttempts: 2 });
  expect(Annotations.fromStack(stack).findWarning("*", Match.anyValue())).toEqual([]);
});

describe.each([
  ["of its own", () => undefined, true],
  ["of the same stack", (stack) => new Bucket(stack, "Data"), true],
  ["that is imported", (stack) => Bucket.fromBucketName(stack, "Data", "my-bucket"), false],
  ["of another stack", (stack) => new Bucket(new Stack(stack.node.root, "Storage"), "Data"), false],
])("on a bucket %s,", (place, bucketFor, Managed) => {
  /** A construct for each trigger, all on one bucket. */
  function deploy(...triggers) {
    const stack = new Stack(newApp(), "Solver");
    let bucket = bucketFor(stack);
    for (const [team, trigger] of triggers.entries()) {
      const prefixes = { inputPrefix: `${team}/in/`, outputPrefix: `${team}/out/`, errorsPrefix: `${team}/bad/` };
      ({ bucket } = new Hyperloop(stack, `Team${team}`, { bucket, trigger, ...prefixes }));
    }
    return stack;
  }
  const lastingIdsOf = (stack) =>
    ["AWS::S3::Bucket", NOTIFICATIONS].map((type) => Object.keys(resourcesOf(stack, type)));

  it("EventBridge is switched on, with one rule for that bucket and no notification", () => {
    const stack = deploy("eventBridge");
    const [notifications, ...others] = propertiesOf(stack, NOTIFICATIONS);
    expect([notifications.NotificationConfiguration, notifications.Managed, others]).toEqual([
      { EventBridgeConfiguration: {} },
      Managed,
      [],
    ]);
    expect(propertiesOf(stack, "AWS::Events::Rule").map(({ EventPattern }) => EventPattern.detail)).toEqual([
      { bucket: { name: [notifications.BucketName] }, object: { key: [{ prefix: "0/in/" }] } },
    ]);
    expect(lastingIdsOf(stack)).toEqual(lastingIdsOf(deploy("notification")));
  });

  it("only a construct that made the bucket is notified of deleted versions", () => {
    const [{ NotificationConfiguration }] = propertiesOf(deploy("notification", "notification"), NOTIFICATIONS);
    const rules = NotificationConfiguration.LambdaFunctionConfigurations.map(
      ({ Events, Filter }) => `${Events} ${Filter.Key.FilterRules[0].Value}`,
    );
    const deletions = place === "of its own" ? ["s3:ObjectRemoved:Delete 0/in/"] : [];
    expect(rules).toEqual(["s3:ObjectCreated:* 0/in/", ...deletions, "s3:ObjectCreated:* 1/in/"]);
  });

  it("EventBridge's rule takes uploads and deletions", () => {
    const [{ EventPattern }] = propertiesOf(deploy("eventBridge"), "AWS::Events::Rule");
    expect(EventPattern["detail-type"]).toEqual(["Object Created", "Object Deleted"]);
  });

  it("mixed triggers share one notification resource, whose id stays when they change", () => {
    const stack = deploy("eventBridge", "notification", "eventBridge");
    const NotificationConfiguration = {
      EventBridgeConfiguration: {},
      LambdaFunctionConfigurations: [{ Filter: { Key: { FilterRules: [{ Value: "1/in/" }] } } }],
    };
    expect(propertiesOf(stack, NOTIFICATIONS)).toMatchObject([{ NotificationConfiguration }]);
    expect(propertiesOf(stack, "AWS::Events::Rule")).toHaveLength(2);
    expect(lastingIdsOf(stack)).toEqual(lastingIdsOf(deploy("notification", "eventBridge", "notification")));
  });
});

it("refuses EventBridge for a bucket that is known to be elsewhere, and only that", () => {
  const HERE = { account: "111111111111", region: "us-east-1" };
  const attempt =
    (env, place, trigger = "eventBridge") =>
    () => {
      const stack = new Stack(newApp(), "Solver", { env });
      const bucket = Bucket.fromBucketAttributes(stack, "Data", { bucketName: "data", ...place });
      new Hyperloop(stack, "Hyperloop", { bucket, trigger });
    };
  const account = "222222222222";
  expect(attempt(HERE, { account })).toThrow("the bucket is in 222222222222 and the stack in 111111111111");
  expect(attempt(HERE, { region: "eu-west-1" })).toThrow("the bucket is in eu-west-1 and the stack in us-east-1");
  expect(attempt(HERE, HERE)).not.toThrow();
  expect(attempt(undefined, { account })).not.toThrow();
  expect(attempt(HERE, { account }, "notification")).not.toThrow();
});

it("is merged into a same-stack bucket's notifications under keepNotificationInImportedBucket, so its switch stays on", () => {
  const stack = newStack({ trigger: "eventBridge", "@aws-cdk/aws-s3:keepNotificationInImportedBucket": true });
  expect(propertiesOf(stack, NOTIFICATIONS)).toMatchObject([{ Managed: false }]);
});

it("keeps its switch through an owner's own notifications only if the owner sets eventBridgeEnabled", () => {
  const writtenByOwner = (props) => {
    const stack = new Stack(newApp(), "Storage");
    new Bucket(stack, "Data", props).addObjectRemovedNotification(new SqsDestination(new Queue(stack, "Removals")));
    const [{ Managed, NotificationConfiguration }] = propertiesOf(stack, NOTIFICATIONS);
    return { replacesAll: Managed, hasSwitch: "EventBridgeConfiguration" in NotificationConfiguration };
  };
  expect(writtenByOwner({})).toEqual({ replacesAll: true, hasSwitch: false });
  expect(writtenByOwner({ eventBridgeEnabled: true })).toEqual({ replacesAll: true, hasSwitch: true });
});
