// The CDK CLI's own settings, from where it takes them and in its order.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { unreadable } from "../io.ts";

export interface AccountFlags {
  readonly profile?: string;
  readonly region?: string;
}

export interface CdkSettings extends AccountFlags {
  readonly caBundlePath?: string;
  readonly proxy?: string;
}

interface SettingsFile extends CdkSettings {
  readonly context?: { readonly stackName?: unknown };
}

/**
 * Takes each setting from its flag, its CDK_ variable, ./cdk.json or ~/.cdk.json. The first of those that has it wins,
 * even with an empty value.
 */
export function readCdkSettings(flags: AccountFlags): CdkSettings {
  const { env } = process;
  const files = { ...readSettingsFile(join(homedir(), ".cdk.json")), ...readSettingsFile("cdk.json") };
  return {
    profile: flags.profile ?? env.CDK_PROFILE ?? files.profile,
    region: flags.region ?? env.CDK_REGION ?? files.region,
    caBundlePath: env.CDK_CA_BUNDLE_PATH ?? files.caBundlePath,
    proxy: env.CDK_PROXY ?? files.proxy,
  };
}

/** The stack that `cdk deploy` goes to from this folder, if ./cdk.json names one. */
export function readStackNameFromCdkJson(): string | undefined {
  return readSettingsFile("cdk.json").context?.stackName?.toString();
}

function readSettingsFile(path: string): SettingsFile {
  if (!existsSync(path)) return {};
  try {
    // `trim` also removes a byte-order mark.
    return JSON.parse(readFileSync(path, "utf8").trim());
  } catch (error) {
    throw unreadable(path, error);
  }
}
