import { Duration } from "aws-cdk-lib";
import { Policy, PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { Function as LambdaFunction } from "aws-cdk-lib/aws-lambda";
import type { ILogGroup } from "aws-cdk-lib/aws-logs";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import {
  DefinitionBody,
  Errors,
  Fail,
  type IChainable,
  JitterType,
  JsonPath,
  Map as MapState,
  type RetryProps,
  StateMachine,
  TaskInput,
} from "aws-cdk-lib/aws-stepfunctions";
import { LambdaInvoke, SqsSendMessage } from "aws-cdk-lib/aws-stepfunctions-tasks";
import { Construct } from "constructs";
import { fanOutEnvironment } from "../lambda/bucket/settings.ts";
import { grantBucketAccess, grantWorkAccess } from "./bucket-access.ts";
import type { Settings, Slicing } from "./settings.ts";
import { solverFunction } from "./solver-function.ts";

/**
 * A new account may run very few functions at once. On average these waits come to 12 hours: Lambda keeps an event
 * for six, and slices are up to twice the work. One more attempt would not fit an execution's history.
 */
const WHEN_THROTTLED: RetryProps = {
  errors: ["Lambda.TooManyRequestsException"],
  interval: Duration.seconds(10),
  backoffRate: 1.5,
  maxDelay: Duration.hours(2),
  maxAttempts: 26,
  jitterStrategy: JitterType.FULL,
};

const WHEN_FAILED: RetryProps = { errors: [Errors.ALL], interval: Duration.seconds(30), maxAttempts: 3 };

export interface FanOutProps {
  readonly settings: Settings;
  readonly slicing: Slicing;
  /** The function that gets the bucket's events, plans a large upload, and starts the state machine. */
  readonly planner: LambdaFunction;
  readonly bucket: IBucket;
  readonly logGroup: ILogGroup;
  readonly failureQueue: IQueue;
}

/** Solves the slices of one upload at once, and joins them. lambda/fan-out/handler.ts has the steps. */
export class FanOut extends Construct {
  readonly stateMachine: StateMachine;
  /** Apart from the planner, since a function that names a state machine that invokes it is a cycle. */
  private readonly steps: LambdaFunction;

  constructor(scope: Construct, id: string, props: FanOutProps) {
    super(scope, id);
    const { settings, slicing, planner, bucket, logGroup } = props;
    this.steps = solverFunction(this, settings, {
      description: "Solves and joins the slices of large Hyperloop input files",
      handler: "index.step",
      logGroup,
    });
    this.stateMachine = new StateMachine(this, "StateMachine", {
      definitionBody: DefinitionBody.fromChainable(this.define(props)),
    });

    const { stateMachineArn } = this.stateMachine;
    for (const variable of Object.entries(fanOutEnvironment({ ...slicing, stateMachineArn }))) {
      planner.addEnvironment(...variable);
    }
    grantBucketAccess(this.steps, bucket, settings.prefixes);
    grantWorkAccess(this.steps, bucket, slicing.workPrefix);
    // The join starts over where its result did not stand. In its role's own policy, this too would be a cycle.
    const statements = [new PolicyStatement({ actions: ["states:StartExecution"], resources: [stateMachineArn] })];
    const roles = [planner, this.steps].flatMap(({ role }) => role ?? []);
    planner.node.addDependency(new Policy(this, "Start", { roles, statements }));
  }

  private define({ slicing, failureQueue }: FanOutProps): IChainable {
    const plan = { task: JsonPath.objectAt("$.task"), ranges: JsonPath.objectAt("$.ranges") };
    const error = JsonPath.objectAt("$.error");

    const slices = new MapState(this, "Slices", {
      itemsPath: "$.ranges",
      itemSelector: { task: plan.task, range: JsonPath.objectAt("$$.Map.Item.Value") },
      maxConcurrency: slicing.maxConcurrentSlices,
      resultPath: "$.results",
    }).itemProcessor(this.step("Slice", { task: plan.task, range: JsonPath.objectAt("$.range") }));
    const join = this.step("Join", { ...plan, results: JsonPath.objectAt("$.results") });

    const abandon = this.step("Abandon", { ...plan, error }).next(new Fail(this, "Failed"));
    const report = new SqsSendMessage(this, "Report", {
      queue: failureQueue,
      messageBody: TaskInput.fromObject({ requestPayload: plan.task, responsePayload: error }),
      resultPath: JsonPath.DISCARD,
    });
    report.addRetry(WHEN_FAILED).addCatch(abandon, { resultPath: JsonPath.DISCARD }).next(abandon);

    const onFailure = { resultPath: "$.error" };
    return slices.addCatch(report, onFailure).next(join.addCatch(report, onFailure));
  }

  private step(name: "Slice" | "Join" | "Abandon", payload: object): LambdaInvoke {
    const step = new LambdaInvoke(this, name, {
      lambdaFunction: this.steps,
      payload: TaskInput.fromObject({ step: name.toLowerCase(), ...payload }),
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
    });
    step.addRetry(WHEN_THROTTLED).addRetry(WHEN_FAILED);
    return step;
  }
}
