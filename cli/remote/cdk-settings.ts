// The CDK CLI's own settings, from where it takes them and in its order.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { unreadable } from "../io.ts";

export interface AccountFlags {
  readonly profile?: string;
  readonly region?: string;
}

export interface CdkSettings extends AccountFlags {
  readonly caBundlePath?: string;
  readonly proxy?: string;
}

interface Context {
  readonly stackName?: unknown;
}

interface SettingsFile extends CdkSettings {
  readonly context?: Context;
}

export interface StackNameSetting {
  readonly stackName: string;
  /** The variable or the file that has it. */
  readonly source: string;
}

/**
 * Takes each setting from its flag, its CDK_ variable, ./cdk.json or ~/.cdk.json. The first of those that has it wins,
 * even with an empty value.
 */
export function readCdkSettings(flags: AccountFlags): CdkSettings {
  const { env } = process;
  const files = { ...readUserSettings(), ...readProjectSettings(".") };
  return {
    profile: flags.profile ?? env.CDK_PROFILE ?? files.profile,
    region: flags.region ?? env.CDK_REGION ?? files.region,
    caBundlePath: env.CDK_CA_BUNDLE_PATH ?? files.caBundlePath,
    proxy: env.CDK_PROXY ?? files.proxy,
  };
}

/** The `stackName` that `cdk deploy` would get from its context, if it were run in this folder. */
export function readStackName(folder: string): StackNameSetting | undefined {
  const contextFile = join(folder, "cdk.context.json");
  const inCdkOrder = [
    { source: "CDK_CONTEXT", value: process.env.CDK_CONTEXT?.match(/^stackName=(.*)/)?.[1] },
    { source: join(folder, "cdk.json"), value: readProjectSettings(folder)?.context?.stackName },
    { source: contextFile, value: readJsonFile<Context>(contextFile)?.stackName },
    { source: "~/.cdk.json", value: readUserSettings()?.context?.stackName },
  ];
  const first = inCdkOrder.find(({ value }) => value !== undefined && value !== null);
  return first && { stackName: String(first.value), source: first.source };
}

/** The nearest folder above the current one that has a cdk.json. Undefined if the current folder has its own. */
export function findProjectAbove(): string | undefined {
  if (existsSync("cdk.json")) return undefined;
  let folder = process.cwd();
  while (folder !== dirname(folder)) {
    folder = dirname(folder);
    if (existsSync(join(folder, "cdk.json"))) return folder;
  }
  return undefined;
}

export function readProjectSettings(folder: string): SettingsFile | undefined {
  return readJsonFile(join(folder, "cdk.json"));
}

function readUserSettings(): SettingsFile | undefined {
  return readJsonFile(join(homedir(), ".cdk.json"));
}

function readJsonFile<Contents>(path: string): Contents | undefined {
  if (!existsSync(path)) return undefined;
  try {
    // `trim` also removes a byte-order mark.
    return JSON.parse(readFileSync(path, "utf8").trim());
  } catch (error) {
    throw unreadable(path, error);
  }
}
