// The SDK takes some settings only from environment variables. Every change that we make to those is here.
import { homedir } from "node:os";
import { awsVariable } from "./settings.ts";

const { env } = process;

/** Must come before any use of the SDK, or of the home folder. */
export function prepareEnvironment(): void {
  // On Node 20 the SDK would print a paragraph about its future releases before every result.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  // When it looks for a region, the SDK takes any value of this variable for "true".
  if (env.AWS_EC2_METADATA_DISABLED === "false") delete env.AWS_EC2_METADATA_DISABLED;
  // The conventional home of a user who has none. The SDK would throw on its way to ~/.aws.
  if (!hasHomeFolder()) env.HOME = "/nonexistent";
}

/** The SDK finds a profile's other settings, such as `endpoint_url`, only by this variable. */
export function exportProfile(profile: string): void {
  env.AWS_PROFILE = profile;
}

/** Gives access keys that were set as AMAZON_ variables the AWS_ names that the SDK reads. */
export function exportAccessKeys(): void {
  for (const name of ["ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "SESSION_TOKEN"]) {
    const value = awsVariable(name);
    if (value) env[`AWS_${name}`] = value;
  }
}

function hasHomeFolder(): boolean {
  try {
    homedir();
    return true;
  } catch {
    // There is no HOME and no passwd entry, as in some containers.
    return false;
  }
}
