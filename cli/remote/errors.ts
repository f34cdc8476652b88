// What a failed request means: worth a retry, the end of the run, or only that request's failure.
import { stripVTControlCharacters } from "node:util";
import { isDeniedByKms, isErrorNamed, statusOf } from "../../lambda/bucket/errors.ts";
import { messageOf } from "../command.ts";
import { codeOf } from "../io.ts";

const NETWORK_CODES = /^E(CONN\w+|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|(HOST|NET)(UNREACH|DOWN)|NETRESET|ADDRNOTAVAIL)$/;
const EXPIRED_NAMES = ["ExpiredToken", "ExpiredTokenException", "TokenRefreshRequired"];
/** The start of these names, since some services add "Exception". */
const INVALID_NAMES = /^(Invalid(AccessKeyId|ClientTokenId|Token|Signature)|SignatureDoesNotMatch|UnrecognizedClient)/;

const HTTP = { forbidden: 403, proxyAuthenticationRequired: 407, tooManyRequests: 429, serverError: 500 };

/** What the messages say of a request. */
export interface RequestLabel {
  /** What the request went to, as in `bucket "name"`. */
  readonly target: string;
  /** The IAM action that it needs. */
  readonly permission: string;
}

export function isServerError(error: unknown): boolean {
  return (statusOf(error) ?? 0) >= HTTP.serverError;
}

/** Whether the same request may succeed later. */
export function isTransient(error: unknown): boolean {
  return (
    isServerError(error) ||
    statusOf(error) === HTTP.tooManyRequests ||
    isErrorNamed(error, "TimeoutError", "RequestTimeout", "Throttling") ||
    NETWORK_CODES.test(`${codeOf(error)}`) ||
    /Proxy connection ended/.test(summaryOf(error))
  );
}

/** Whether the SDK could not get any credentials. */
export function isSignInError(error: unknown): boolean {
  return isErrorNamed(error, "CredentialsProviderError", "TokenProviderError");
}

/** What to tell the user of an error that every other request would meet too. Undefined for any other error. */
export function explainFatal(error: unknown, request: RequestLabel, signInAdvice?: string): string | undefined {
  if (isSignInError(error)) return explainNoCredentials(error, signInAdvice);

  const { target, permission } = request;
  const name = error instanceof Error ? error.name : "";
  const status = statusOf(error);
  const summary = summaryOf(error);
  const renew = `${signInAdvice ?? "renew them"}, and run the command again`;
  if (EXPIRED_NAMES.includes(name)) return `your AWS credentials have expired: ${renew}`;
  // An expired token is a 400, and the response to a HEAD has no body to say more.
  if (name === "BadRequest") return `your AWS credentials have probably expired: ${renew} (${summary})`;
  if (INVALID_NAMES.test(name)) return `your AWS credentials are not valid: ${renew} (${name})`;
  if (status === HTTP.forbidden) {
    const need = isDeniedByKms(error) ? "be allowed to use the KMS key" : `be current, and allow ${permission}`;
    return `access to ${target} was refused: your credentials must ${need} (${summary})`;
  }
  if (name === "NoSuchBucket") return `there is no ${target}`;

  const hasNoResponseFromAws = status === undefined || status === HTTP.proxyAuthenticationRequired;
  if (hasNoResponseFromAws || isTransient(error)) {
    return `cannot reach ${target}: check the network, any proxy, AWS_CA_BUNDLE, the region and AWS_ENDPOINT_URL (${summary})`;
  }
  return undefined;
}

export function explainNoCredentials(error: unknown, signInAdvice?: string): string {
  const advice = signInAdvice ?? 'run "aws configure", "aws login" or "aws sso login", or pass --profile';
  return `no AWS credentials: ${advice} (${describeSignInError(error)})`;
}

export function describeSignInError(error: unknown): string {
  // What precedes a helper's failure only names the request that needed the credentials.
  const message = messageOf(error).replace(/^.*(?=Command failed: )/, "");
  return redactCommandLine(message, "it failed:");
}

/**
 * Makes a message of the SDK safe to print, as one line. For a failed `credential_process` it has a line with the
 * command, which may hold a secret, and then the helper's standard error.
 */
export function redactCommandLine(message: string, replacement: string): string {
  return stripVTControlCharacters(message)
    .replace(/Command failed: .*/g, replacement)
    .replace(/[\s\p{Cc}]+/gu, " ")
    .replace(/:? ?$/, "");
}

/** The first line of an error's message, or its code if it has no message. */
export function summaryOf(error: unknown): string {
  return (messageOf(error) || `${codeOf(error)}`).split("\n")[0];
}
