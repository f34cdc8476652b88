import type { S3Client } from "@aws-sdk/client-s3";
import pLimit, { type LimitFunction } from "p-limit";
import { keysFor, type Prefixes } from "../../lambda/bucket/layout.ts";
import { type FileObjects, objectsOf } from "../../lambda/bucket/objects.ts";
import { DEFAULT_STACK, OUTPUTS } from "../../lambda/bucket/settings.ts";
import { requireClearTarget } from "./clear-target.ts";
import { connect } from "./connect.ts";
import { type DeploymentFlags, parseFlags, prefixesOf } from "./deployment-flags.ts";
import { appendFolder } from "./folder.ts";
import { prepareEnvironment } from "./sdk-environment.ts";
import { Session } from "./session.ts";
import type { StackOutputs } from "./stack.ts";

/** A deployed solver whose bucket has responded. */
export interface Deployment {
  readonly session: Session;
  readonly client: S3Client;
  readonly bucket: string;
  /** The value of --folder, as the user gave it. */
  readonly folder?: string;
  /** The prefixes that the function is deployed with. */
  readonly functionPrefixes: Prefixes;
  /** Where this run works: those prefixes, with any --folder appended. */
  readonly prefixes: Prefixes;
  /** Known only from a stack's outputs, and so not with --bucket. */
  readonly functionName?: string;
  /** Runs a task once fewer than --concurrency others are running. */
  readonly concurrencyLimit: LimitFunction;
  objectsOf(name: string): FileObjects;
}

/** Signs in, and takes from the stack's outputs whatever the flags do not give. */
export async function findDeployment(flags: DeploymentFlags): Promise<Deployment> {
  const { timeoutSeconds, concurrency, givenBucket, folder } = parseFlags(flags);
  prepareEnvironment();
  requireClearTarget(flags);
  const session = await Session.open(flags, 1_000 * timeoutSeconds);

  const outputs: StackOutputs = givenBucket
    ? { [OUTPUTS.bucket]: givenBucket }
    : await lookUpStack(flags.stack ?? DEFAULT_STACK, session);
  const bucket = outputs[OUTPUTS.bucket];
  const functionPrefixes = prefixesOf(flags, outputs);
  const prefixes = appendFolder(functionPrefixes, folder);
  const client = await connect(bucket, session);
  return {
    session,
    client,
    bucket,
    folder: flags.folder,
    functionPrefixes,
    prefixes,
    functionName: outputs[OUTPUTS.function],
    concurrencyLimit: pLimit(concurrency),
    objectsOf: (name) => objectsOf(client, bucket, keysFor(name, prefixes)),
  };
}

async function lookUpStack(name: string, session: Session): Promise<StackOutputs> {
  // Loading CloudFormation's client takes time, so it is done only here.
  const { getStackOutputs } = await import("./stack.ts");
  return getStackOutputs(name, session);
}
