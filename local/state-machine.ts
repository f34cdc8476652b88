import { mkdtempSync, rmSync } from "node:fs";
import { createServer, type Server } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { App } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { StateMachine } from "aws-local-stepfunctions";
import { HyperloopStack } from "../lib/hyperloop-stack.ts";
import { listen, stop } from "./s3-server.ts";

type Definition = ConstructorParameters<typeof StateMachine>[0];
type Json = Parameters<StateMachine["run"]>[0];

/** Stands for every reference in the template. */
const ARN = "arn:aws:lambda:us-east-1:000000000000:function:local";

/** What the stack would deploy with fan-out on. */
export interface Deployment {
  readonly definition: Definition;
  /** The variables of the function that gets the bucket's events. */
  readonly environment: Record<string, string>;
}

export function synthesize(context: Record<string, unknown>): Deployment {
  const outdir = mkdtempSync(join(tmpdir(), "hyperloop-synth-"));
  try {
    const stack = new HyperloopStack(new App({ outdir, context: { ...context, fanOut: true } }), "HyperloopStack");
    const propertiesOf = (type: string, Properties = {}): Record<string, unknown> =>
      Object.values(Template.fromStack(stack).findResources(type, { Properties }))[0].Properties;
    const { Variables } = resolved(
      propertiesOf("AWS::Lambda::Function", { Handler: "index.handler", Architectures: ["arm64"] }).Environment,
    ) as {
      Variables: Record<string, string>;
    };
    const definition = resolved(propertiesOf("AWS::StepFunctions::StateMachine").DefinitionString) as string;
    return { definition: JSON.parse(definition), environment: Variables };
  } finally {
    rmSync(outdir, { recursive: true });
  }
}

function resolved(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value), (_, part) => {
    if (part.Ref === "AWS::Partition") return "aws";
    return part.Ref || part["Fn::GetAtt"] ? ARN : (part["Fn::Join"]?.[1].join("") ?? part);
  });
}

export interface StateMachineOptions {
  readonly definition: Definition;
  /** Plays the function of the steps. */
  readonly invoke: (event: Json) => Promise<unknown>;
}

/** Step Functions' part: takes StartExecution on loopback, and runs the definition with no waits before retries. */
export class LocalStateMachine implements AsyncDisposable {
  /** What the executions have sent to the failure queue. */
  readonly failures: Json[] = [];
  /** Resolves to the variables that send a function's requests here. */
  readonly environment: Promise<Record<string, string>>;
  private readonly machine: StateMachine;
  private readonly invoke: StateMachineOptions["invoke"];
  private readonly running: Promise<boolean>[] = [];
  private readonly hasEnded = new Map<string, boolean>();
  private readonly server: Server = createServer(async (request, response) => {
    const { name, input } = (await json(request)) as Record<string, string>;
    // A request may be repeated only while its execution runs.
    if (!this.hasEnded.has(name)) {
      this.hasEnded.set(name, false);
      this.start(JSON.parse(input)).then(() => this.hasEnded.set(name, true));
    }
    if (this.hasEnded.get(name)) response.writeHead(400).end('{"__type":"ExecutionAlreadyExists"}');
    else response.end(JSON.stringify({ executionArn: name, startDate: Date.now() / 1000 }));
  });

  constructor({ definition, invoke }: StateMachineOptions) {
    this.machine = new StateMachine(definition);
    this.invoke = invoke;
    this.environment = listen(this.server).then((address) => ({ AWS_ENDPOINT_URL_SFN: `http://${address}` }));
  }

  /** Resolves to whether the execution succeeded. */
  start(input: Json): Promise<boolean> {
    const step = async (event: Json): Promise<Json> => ((await this.invoke(event)) ?? null) as Json;
    const overrides = {
      // A task that is left out here would be sent to Lambda.
      taskResourceLocalHandlers: {
        Slice: step,
        Join: step,
        Abandon: step,
        Report: (message: Json): Json => this.failures.push(message),
      },
      retryIntervalOverrides: { Slice: 0, Join: 0, Abandon: 0, Report: 0 },
    };
    const { result } = this.machine.run(input, { overrides });
    const outcome = result.then(
      () => true,
      () => false,
    );
    this.running.push(outcome);
    return outcome;
  }

  /** Waits for every execution, those that others start too, and resolves to whether each succeeded. */
  async settled(): Promise<boolean[]> {
    const outcomes: boolean[] = [];
    for (const execution of this.running) outcomes.push(await execution);
    this.running.length = 0;
    return outcomes;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await stop(this.server);
  }
}
