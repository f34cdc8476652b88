import type { S3Client } from "@aws-sdk/client-s3";
import pLimit, { type LimitFunction } from "p-limit";
import { keysFor, type Prefixes, resolvePrefixes } from "../../lambda/bucket/layout.ts";
import { type FileObjects, objectsOf } from "../../lambda/bucket/objects.ts";
import { DEFAULT_STACK, OUTPUTS } from "../../lambda/bucket/settings.ts";
import { quote } from "../../lambda/core/model/input-error.ts";
import { messageOf, UsageError, wholeNumber } from "../command.ts";
import { connect } from "./connect.ts";
import { Session } from "./session.ts";

const TEXT = { type: "string" } as const;

/** The options of every command that talks to a deployment. */
export const DEPLOYMENT_OPTIONS = {
  stack: TEXT,
  bucket: TEXT,
  profile: TEXT,
  region: TEXT,
  timeout: TEXT,
  concurrency: TEXT,
  "input-prefix": TEXT,
  "output-prefix": TEXT,
  "errors-prefix": TEXT,
};

export const DEPLOYMENT_HELP: string = `  --stack NAME          Whose outputs name the bucket and the rest, default ${DEFAULT_STACK}
  --bucket NAME         Use this bucket, and look up no stack
  --profile NAME        Use this AWS profile, whatever the variables say
  --region NAME         Look for the stack in this region
  --timeout SECONDS     How long to wait for a result or for the network, default 960
  --concurrency N       Requests at once, default 8
  --input-prefix P      Default the stack's, or input/
  --output-prefix P     Default the stack's, or output/
  --errors-prefix P     Default the stack's, or errors/

With the same flags, variables and files, it reaches the account and region that "cdk deploy" does.`;

type Flags = Partial<Record<keyof typeof DEPLOYMENT_OPTIONS, string>>;

/** A deployed solver, whose bucket is known to be within reach. */
export interface Deployment {
  readonly session: Session;
  readonly client: S3Client;
  readonly bucket: string;
  readonly prefixes: Prefixes;
  /** If a stack named it. */
  readonly functionName?: string;
  /** Keeps to the number of requests at once. */
  readonly limit: LimitFunction;
  objectsOf(name: string): FileObjects;
}

/** Takes from the stack what the flags leave open. */
export async function findDeployment(flags: Flags): Promise<Deployment> {
  const patienceMs = 1_000 * (wholeNumber("timeout", flags.timeout, [1, 86_400]) ?? 960);
  const limit = pLimit(wholeNumber("concurrency", flags.concurrency, [1, 50]) ?? 8);
  const givenBucket = flags.bucket === undefined ? undefined : bucketName(flags.bucket);
  const session = await Session.open(flags, patienceMs);
  const stack = flags.stack ?? DEFAULT_STACK;
  const outputs = givenBucket ? {} : await (await import("./stack.ts")).outputsOf(stack, session);

  const bucket = givenBucket ?? outputs[OUTPUTS.bucket];
  if (!bucket)
    throw new Error(`stack "${stack}" has no ${OUTPUTS.bucket} output: wait for its deploy, or pass --bucket`);
  const prefixes = prefixesOf({
    input: flags["input-prefix"] ?? outputs[OUTPUTS.input],
    output: flags["output-prefix"] ?? outputs[OUTPUTS.output],
    errors: flags["errors-prefix"] ?? outputs[OUTPUTS.errors],
  });
  const client = await connect(bucket, session);
  return {
    session,
    client,
    bucket,
    prefixes,
    functionName: outputs[OUTPUTS.function],
    limit,
    objectsOf: (name) => objectsOf(client, bucket, keysFor(name, prefixes)),
  };
}

function bucketName(flag: string): string {
  const name = flag.match(/^(?:s3:\/\/)?([^/]+)\/*$/)?.[1];
  if (name) return name;
  throw new UsageError(`--bucket must be NAME or s3://NAME/, found ${quote(flag)}: a prefix goes in --input-prefix`);
}

function prefixesOf(given: Partial<Prefixes>): Prefixes {
  try {
    return resolvePrefixes(given);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}
