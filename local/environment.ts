import { devNull } from "node:os";

/** The user's settings for AWS clients, and for the function's logger. */
const USER_SETTINGS = /^(AWS_.*|AMAZON_.*|POWERTOOLS_.*|LOG_LEVEL)$/i;
const NOT_FOR_CHILDREN = /^(NODE_OPTIONS|FORCE_COLOR|https?_proxy|no_proxy)$/i;

/** Variables that keep every AWS client, the CDK included, on this machine and away from the files in ~/.aws. */
function loopbackEnvironment(endpoint = "http://127.0.0.1:9"): Record<string, string> {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "local",
    AWS_SECRET_ACCESS_KEY: "local",
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: "true",
    CDK_DISABLE_CLI_TELEMETRY: "true",
    CDK_DISABLE_VERSION_CHECK: "true",
  };
}

/** Replaces the user's own AWS settings in this process. Call it before creating any client. */
export function replaceUserSettings(): void {
  for (const name of Object.keys(process.env)) if (USER_SETTINGS.test(name)) delete process.env[name];
  Object.assign(process.env, loopbackEnvironment());
}

/** This process's environment for a child, with the user's own AWS settings replaced and no proxy. */
export function childEnvironment(endpoint?: string): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(
    ([name]) => !USER_SETTINGS.test(name) && !NOT_FOR_CHILDREN.test(name),
  );
  return {
    ...Object.fromEntries(kept),
    AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: "false",
    ...loopbackEnvironment(endpoint),
  };
}
