import { fromEnv } from "@aws-sdk/credential-provider-env";
import { type FromIniInit, fromIni } from "@aws-sdk/credential-provider-ini";
import { defaultProvider } from "@aws-sdk/credential-provider-node";
import { explainNoCredentials, isSignInError, summaryOf } from "./errors.ts";
import { askForMfaCode } from "./mfa.ts";
import { type CredentialProvider, REDACTING_LOGGER, tolerateFailedRenewals } from "./renewal.ts";
import { exportAccessKeys } from "./sdk-environment.ts";
import { type AwsSettings, awsVariable } from "./settings.ts";

/** Where a profile without keys of its own gets credentials: from a `credential_process`, SSO or `aws login`. */
type ExternalSignIn = "process" | "sso" | "login";

/**
 * Obtains the credentials that the CDK CLI would use, and resolves to a provider of them for all clients to share.
 * @param stsOptions For the STS client that assumes a profile's role.
 */
export async function signIn(settings: AwsSettings, stsOptions: FromIniInit): Promise<CredentialProvider> {
  if (usesAccessKeyVariables(settings)) {
    exportAccessKeys();
    return fromEnv();
  }

  let hasUsedMfa = false;
  const provider = newProvider(settings, {
    ...stsOptions,
    profile: settings.profile,
    parentClientConfig: { region: settings.region },
    logger: REDACTING_LOGGER,
    mfaCodeProvider: async (device) => {
      // The SDK asks for the code before it looks for the role's source.
      requireSourceProfile(settings);
      hasUsedMfa = true;
      return askForMfaCode(device);
    },
  });
  const credentials = await provider().catch((error: unknown) => {
    if (!isSignInError(error)) throw new Error(summaryOf(error));
    requireSourceProfile(settings);
    throw new Error(explainNoCredentials(error, signInAdviceFor(settings)));
  });

  // A role with MFA is never renewed: that would ask for a new code, when nobody may be there to answer.
  if (hasUsedMfa) return (): ReturnType<CredentialProvider> => Promise.resolve(credentials);
  return tolerateFailedRenewals(provider, credentials);
}

/** How to get new credentials, if they come from an external sign-in. */
export function signInAdviceFor(settings: AwsSettings): string | undefined {
  const { name } = settings.sourceProfile;
  const advice: Record<ExternalSignIn, string> = {
    process: `see to the credential_process of profile "${name}"`,
    sso: `run "aws sso login --profile ${name}"`,
    login: `run "aws login --profile ${name}"`,
  };
  const externalSignIn = externalSignInOf(settings);
  return externalSignIn && advice[externalSignIn];
}

function externalSignInOf(settings: AwsSettings): ExternalSignIn | undefined {
  const { entries = {} } = settings.sourceProfile;
  if (usesAccessKeyVariables(settings) || entries.aws_access_key_id) return undefined;
  if (entries.credential_process) return "process";
  if (entries.sso_session || entries.sso_start_url) return "sso";
  if (entries.login_session) return "login";
  return undefined;
}

function usesAccessKeyVariables({ isProfileExplicit }: AwsSettings): boolean {
  return !isProfileExplicit && Boolean(awsVariable("ACCESS_KEY_ID") && awsVariable("SECRET_ACCESS_KEY"));
}

function newProvider(settings: AwsSettings, options: FromIniInit): CredentialProvider {
  // If an external sign-in failed, the SDK's default chain would try it a second time, drop its error, and go on to
  // another identity, such as an instance's role.
  const hasExternalSignIn = externalSignInOf(settings) !== undefined;
  return settings.isProfileExplicit || hasExternalSignIn ? fromIni(options) : defaultProvider(options);
}

/** Throws if a profile was named that does not exist. Having no default profile is no error. */
function requireSourceProfile({ profile, sourceProfile }: AwsSettings): void {
  const wasNamed = profile !== undefined || sourceProfile.name !== "default";
  if (sourceProfile.entries || !wasNamed) return;
  throw new Error(
    `there is no AWS profile "${sourceProfile.name}": "aws configure list-profiles" names those you have`,
  );
}
