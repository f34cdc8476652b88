// A user's app, which scripts/check-package.ts runs beside the oldest CDK. A stack owns a bucket, and the construct is in
// a stage that is synthesized before the owner adds a notification. The owner's template must not depend on the construct.
import assert from "node:assert/strict";
import { App, Aspects, Stack, Stage } from "aws-cdk-lib";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { SqsDestination } from "aws-cdk-lib/aws-s3-notifications";
import { Queue } from "aws-cdk-lib/aws-sqs";
import { CodePipeline, CodePipelineSource, ShellStep } from "aws-cdk-lib/pipelines";
import { Hyperloop } from "hyperloop/cdk";

const ORDERS = {
  "after pipeline.addStage": ({ app, stage, notify }) => {
    const input = CodePipelineSource.gitHub("example/routes", "main");
    const synth = new ShellStep("Synth", { input, commands: ["npx cdk synth"] });
    new CodePipeline(new Stack(app, "Delivery"), "Pipeline", { synth }).addStage(stage);
    notify();
  },
  "after stage.synth": ({ stage, notify }) => {
    stage.synth();
    notify();
  },
  "in an aspect outside the stage": ({ bucket, notify }) => {
    Aspects.of(bucket).add({ visit: (node) => node === bucket && notify() });
  },
};

function ownersTemplate(finish, { hasConstruct }) {
  const app = new App();
  const storage = new Stack(app, "Storage");
  const bucket = new Bucket(storage, "Data", { bucketName: "my-data", eventBridgeEnabled: true });
  const queue = new Queue(storage, "Results");
  const notify = () => bucket.addObjectCreatedNotification(new SqsDestination(queue), { prefix: "output/" });

  const stage = new Stage(app, "Production");
  const routes = new Stack(stage, "Routes");
  const imported = Bucket.fromBucketName(routes, "Data", "my-data");
  if (hasConstruct) new Hyperloop(routes, "Hyperloop", { bucket: imported, trigger: "eventBridge" });

  finish({ app, stage, bucket, notify });
  return app.synth().getStackByName("Storage").template;
}

for (const [order, finish] of Object.entries(ORDERS)) {
  const alone = ownersTemplate(finish, { hasConstruct: false });
  assert.match(JSON.stringify(alone), /QueueConfigurations/, order);
  const beside = ownersTemplate(finish, { hasConstruct: true });
  assert.deepEqual(beside, alone, `the construct changed the stack of an owner who adds a notification ${order}`);
}
