// The flags of every command that talks to a deployment, with their help and their checks.
import { DEFAULT_PREFIXES, type Prefixes, resolvePrefixes } from "../../lambda/bucket/layout.ts";
import { DEFAULT_STACK, OUTPUTS } from "../../lambda/bucket/settings.ts";
import { quote } from "../../lambda/core/model/input-error.ts";
import { messageOf, shellFlag, UsageError, wholeNumber } from "../command.ts";
import { parseFolder } from "./folder.ts";
import type { StackOutputs } from "./stack.ts";

/** A little longer than the function's longest timeout, of 900 s. */
const DEFAULT_TIMEOUT_SECONDS = 960;
const DEFAULT_CONCURRENCY = 8;

const TEXT = { type: "string" } as const;

export const DEPLOYMENT_OPTIONS = {
  stack: TEXT,
  bucket: TEXT,
  folder: TEXT,
  profile: TEXT,
  region: TEXT,
  timeout: TEXT,
  concurrency: TEXT,
  "input-prefix": TEXT,
  "output-prefix": TEXT,
  "errors-prefix": TEXT,
};

export const DEPLOYMENT_HELP: string = `  --stack NAME          The stack whose bucket and prefixes to use, default ${DEFAULT_STACK}.
                        Needed where the CDK's context sets another stackName
  --bucket NAME         Use this bucket, and look up no stack
  --folder NAME         Work only in this folder of the bucket, as in input/NAME/ and output/NAME/
  --profile NAME        Use this AWS profile, even if access keys are set in the environment
  --region NAME         Look for the stack in this region
  --timeout SECONDS     How long to wait for a result or for the network, default ${DEFAULT_TIMEOUT_SECONDS}
  --concurrency N       The most requests at once, default ${DEFAULT_CONCURRENCY}
  --input-prefix P      Where inputs are, default the stack's prefix, or input/
  --output-prefix P     Where outputs are, default the stack's prefix, or output/
  --errors-prefix P     Where error reports are, default the stack's prefix, or errors/

With the same flags, variables and files, it reaches the account and region that "cdk deploy" does.`;

export type DeploymentFlags = Partial<Record<keyof typeof DEPLOYMENT_OPTIONS, string>>;

interface ParsedFlags {
  readonly timeoutSeconds: number;
  readonly concurrency: number;
  readonly givenBucket?: string;
  /** What `parseFolder` returns. */
  readonly folder: string;
}

/** Checks the flags that need no stack, and fills in their defaults. */
export function parseFlags(flags: DeploymentFlags): ParsedFlags {
  return {
    timeoutSeconds: wholeNumber("timeout", flags.timeout, { min: 1, max: 86_400 }) ?? DEFAULT_TIMEOUT_SECONDS,
    concurrency: wholeNumber("concurrency", flags.concurrency, { min: 1, max: 50 }) ?? DEFAULT_CONCURRENCY,
    givenBucket: flags.bucket === undefined ? undefined : bucketName(flags.bucket),
    folder: parseFolder(flags.folder),
  };
}

function bucketName(flag: string): string {
  const name = flag.match(/^(?:s3:\/\/)?([^/]+)\/*$/)?.[1];
  if (name) return name;
  throw new UsageError(
    `--bucket must be NAME or s3://NAME/, found ${quote(flag)}: a prefix goes in --input-prefix, and a folder under it in --folder`,
  );
}

/** The prefixes that the function is deployed with: each from its flag, the stack's output or the default. */
export function prefixesOf(flags: DeploymentFlags, outputs: StackOutputs): Prefixes {
  requireNoFolderAsPrefix(flags, outputs[OUTPUTS.input] ?? DEFAULT_PREFIXES.input);
  try {
    return resolvePrefixes({
      input: flags["input-prefix"] ?? outputs[OUTPUTS.input],
      output: flags["output-prefix"] ?? outputs[OUTPUTS.output],
      errors: flags["errors-prefix"] ?? outputs[OUTPUTS.errors],
    });
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

/** The results of input/week1/ are under output/week1/ and errors/week1/, where the default prefixes would not look. */
function requireNoFolderAsPrefix(flags: DeploymentFlags, stackPrefix: string): void {
  const given = flags["input-prefix"];
  const isInside = given !== undefined && given !== stackPrefix && given.startsWith(stackPrefix);
  const hasResultPrefixes = flags["output-prefix"] !== undefined && flags["errors-prefix"] !== undefined;
  if (!isInside || hasResultPrefixes) return;
  const flag = shellFlag("folder", given.slice(stackPrefix.length));
  throw new UsageError(
    `--input-prefix ${quote(given)} is a folder of ${stackPrefix}, and its results have a folder of their own too: pass ${flag} instead, or give all three prefixes`,
  );
}
