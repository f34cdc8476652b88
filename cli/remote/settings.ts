// The profile, the region and the certificates, from where the CDK CLI takes them and in its order.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { NODE_REGION_CONFIG_OPTIONS, parseKnownFiles } from "@smithy/core/config";
import { unreadable } from "../io.ts";

const { env } = process;

/** What the CDK CLI takes as a flag. */
export interface Choices {
  readonly profile?: string;
  readonly region?: string;
}

export interface Settings {
  /** If anything names one. */
  readonly profile?: string;
  /** Whether it was chosen, and so wins over keys in variables. */
  readonly isProfileChosen: boolean;
  /** That profile, or the source of its role, if the files lack it. */
  readonly missingProfile?: string;
  readonly region: string;
  readonly ca?: Buffer;
}

export async function readSettings(flags: Choices): Promise<Settings> {
  const chosen = (name: keyof Choices): string | undefined =>
    flags[name] ||
    env[`CDK_${name.toUpperCase()}`] ||
    choicesIn("cdk.json")[name] ||
    choicesIn(join(homedir(), ".cdk.json"))[name];

  const chosenProfile = chosen("profile");
  const profile = chosenProfile || env.AWS_PROFILE || env.AWS_DEFAULT_PROFILE;
  // The SDK looks for a profile's endpoint under no other name.
  if (profile) env.AWS_PROFILE = profile;
  const profiles = await parseKnownFiles({});
  const own = profiles[profile || "default"] ?? {};
  return {
    profile,
    isProfileChosen: Boolean(chosenProfile),
    missingProfile: [profile, own.source_profile].find((name) => name && !Object.hasOwn(profiles, name)),
    region:
      chosen("region") ||
      variable("REGION") ||
      variable("DEFAULT_REGION") ||
      own.region ||
      profiles.default?.region ||
      (await instanceRegion()) ||
      "us-east-1",
    ca: readCaBundle(env.aws_ca_bundle || env.AWS_CA_BUNDLE || own.ca_bundle || env.REQUESTS_CA_BUNDLE),
  };
}

/** A variable that the CDK CLI also knows by an older name. */
export function variable(name: string): string | undefined {
  return env[`AWS_${name}`] || env[`AMAZON_${name}`];
}

function choicesIn(path: string): Choices {
  try {
    return existsSync(path) ? { ...JSON.parse(readFileSync(path, "utf8").trim()) } : {};
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** The SDK's own last resort asks EC2's metadata service, unless AWS_EC2_METADATA_DISABLED has any value at all. */
function instanceRegion(): Promise<string | undefined> {
  if (env.AWS_EC2_METADATA_DISABLED === "false") delete env.AWS_EC2_METADATA_DISABLED;
  return (NODE_REGION_CONFIG_OPTIONS.default as () => Promise<string>)().catch(() => undefined);
}

function readCaBundle(path: string | undefined): Buffer | undefined {
  try {
    return path ? readFileSync(path.replace(/^~(?=[\\/])/, homedir)) : undefined;
  } catch (error) {
    throw unreadable(`the CA bundle ${path}`, error);
  }
}
