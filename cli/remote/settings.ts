// The profile, the region, the certificates and the proxy that the CDK CLI would use.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { NODE_REGION_CONFIG_OPTIONS, parseKnownFiles } from "@smithy/core/config";
import { UsageError } from "../command.ts";
import { unreadable } from "../io.ts";
import { type AccountFlags, readCdkSettings } from "./cdk-settings.ts";

const { env } = process;

/** One section of ~/.aws/config and ~/.aws/credentials. */
type ProfileEntries = Record<string, string | undefined>;
type Profiles = Record<string, ProfileEntries>;

export interface AwsSettings {
  /** The profile that a flag, a variable or a file names, if any does. */
  readonly profile?: string;
  /** Whether the CDK's own `profile` setting names it. Only then does it win over access keys in variables. */
  readonly isProfileExplicit: boolean;
  /** The profile with the actual credentials: the end of the `source_profile` chain. No entries if it is missing. */
  readonly sourceProfile: { readonly name: string; readonly entries?: ProfileEntries };
  readonly region: string;
  /** The certificates to trust in place of Node's own. */
  readonly ca?: Buffer;
  /** The CDK's proxy for every request, or "" for none. If it is undefined, HTTPS_PROXY and its like decide. */
  readonly proxy?: string;
}

export async function readAwsSettings(flags: AccountFlags): Promise<AwsSettings> {
  const cdk = readCdkSettings(flags);
  const profile = cdk.profile || env.AWS_PROFILE || env.AWS_DEFAULT_PROFILE || undefined;
  const profiles = await parseKnownFiles({});
  const entries = profiles[profile ?? "default"] ?? {};
  return {
    profile,
    isProfileExplicit: Boolean(cdk.profile),
    sourceProfile: findSourceProfile(profile ?? "default", profiles),
    region: cdk.region || (await findRegion(entries, profiles.default)),
    ca: readCaBundle(findCaBundle(cdk.caBundlePath, entries)),
    proxy: supportedProxy(cdk.proxy),
  };
}

/** The variable AWS_<name>, which the CDK CLI also accepts as AMAZON_<name>. */
export function awsVariable(name: string): string | undefined {
  return env[`AWS_${name}`] || env[`AMAZON_${name}`];
}

function findSourceProfile(first: string, profiles: Profiles): AwsSettings["sourceProfile"] {
  const visited = new Set<string>();
  let name = first;
  while (Object.hasOwn(profiles, name)) {
    visited.add(name);
    const entries = profiles[name];
    const source = entries.role_arn ? entries.source_profile : undefined;
    // A role may name its own profile as its source.
    if (!source || visited.has(source)) return { name, entries };
    name = source;
  }
  return { name };
}

async function findRegion(profile: ProfileEntries, defaultProfile: ProfileEntries = {}): Promise<string> {
  const configured = awsVariable("REGION") || awsVariable("DEFAULT_REGION") || profile.region || defaultProfile.region;
  return configured || (await regionOfEc2Instance()) || "us-east-1";
}

async function regionOfEc2Instance(): Promise<string | undefined> {
  const askMetadataService = NODE_REGION_CONFIG_OPTIONS.default as () => Promise<string>;
  try {
    return await askMetadataService();
  } catch {
    // This is not an EC2 instance, or AWS_EC2_METADATA_DISABLED is set.
    return undefined;
  }
}

function findCaBundle(cdkPath: string | undefined, profile: ProfileEntries): string | undefined {
  // The CDK CLI ignores its own setting if that file does not exist.
  if (cdkPath && existsSync(cdkPath)) return cdkPath;
  return env.aws_ca_bundle || env.AWS_CA_BUNDLE || profile.ca_bundle || env.REQUESTS_CA_BUNDLE;
}

function readCaBundle(path: string | undefined): Buffer | undefined {
  if (!path) return undefined;
  try {
    return readFileSync(path.replace(/^~(?=[\\/])/, homedir));
  } catch (error) {
    throw unreadable(`the CA bundle ${path}`, error);
  }
}

/** The CDK also takes a SOCKS or a PAC URL. Ignoring one would send the requests past that proxy. */
function supportedProxy(proxy: unknown): string | undefined {
  // As in the CDK, a value such as null counts as no setting.
  if (typeof proxy !== "string") return undefined;
  if (proxy === "" || /^https?:/i.test(proxy)) return proxy;
  // The message leaves the URL out, since that may hold a password.
  throw new UsageError(
    "the CDK's proxy, from CDK_PROXY, cdk.json or ~/.cdk.json, is not an HTTP or HTTPS URL, and this command cannot use SOCKS or PAC: set CDK_PROXY to an HTTP URL, or to an empty value for no proxy",
  );
}
