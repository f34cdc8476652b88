// What each way in which an invocation can fail means.
import type { TooManyRequestsException } from "@aws-sdk/client-lambda";
import { isErrorNamed, statusOf } from "../../lambda/bucket/errors.ts";
import { joinLines } from "../command.ts";
import { isTransient, summaryOf } from "../remote/errors.ts";

const HTTP_BAD_GATEWAY = 502;

/** What Lambda answers while a function that has been idle for weeks wakes, which can take minutes. */
const WAKING_ERRORS = [
  "ResourceNotReadyException",
  "ENINotReadyException",
  "EC2ThrottledException",
  "ResourceConflictException",
  "CodeArtifactUserPendingException",
];

/** Only the messages of these errors show that they came before the request was sent. */
const NEVER_CONNECTED_MESSAGES = [
  // The SDK's connection timeout.
  "did not establish a connection",
  // Node's, with the same code as a connection that breaks later.
  "before secure TLS connection was established",
  // https-proxy-agent's.
  "before receiving CONNECT response",
];

/** A request that fails sooner than this was not waiting for a slow file. Often it met a connection just closed. */
const QUICK_FAILURE_MS = 1_000;

/** The payload of a function that has failed, as "errorType: errorMessage". Any other payload is shown as it is. */
export function describeFunctionError(payload: string): string {
  try {
    const { errorType, errorMessage } = JSON.parse(payload);
    const parts = [errorType, errorMessage].filter((part) => typeof part === "string");
    return joinLines(parts.join(": ") || payload);
  } catch {
    return joinLines(payload);
  }
}

export function isThrottled(error: unknown): error is TooManyRequestsException {
  return isErrorNamed(error, "TooManyRequestsException");
}

/** Whether Lambda has turned a request down, and may take it later: the function is waking, or it is a 429 or a 5xx. */
export function mayBeAcceptedLater(error: unknown): error is Error {
  if (isErrorNamed(error, ...WAKING_ERRORS)) return true;
  return isFromLambda(error) && isTransient(error);
}

/** Lambda answers 502 where the function's own settings are at fault, such as its KMS key or its VPC. */
export function cannotStartFunction(error: unknown): error is Error {
  if (isErrorNamed(error, ...WAKING_ERRORS)) return false;
  return isFromLambda(error) && statusOf(error) === HTTP_BAD_GATEWAY;
}

/** Whether a request may have started the function, and then lost its connection, as to a proxy's idle timeout. */
export function mayStillBeRunning(error: unknown, elapsedMs: number): boolean {
  if (elapsedMs < QUICK_FAILURE_MS) return false;
  if (isFromLambda(error) || hasNeverConnected(error)) return false;
  return isTransient(error);
}

/** Lambda names each of its errors. A proxy's error page has no such name. */
function isFromLambda(error: unknown): boolean {
  return error instanceof Error && error.name.endsWith("Exception");
}

function hasNeverConnected(error: unknown): boolean {
  const { syscall } = error as NodeJS.ErrnoException;
  if (syscall === "getaddrinfo" || syscall === "connect") return true;
  // Node has tried each of the host's addresses.
  if (error instanceof AggregateError) return true;
  return NEVER_CONNECTED_MESSAGES.some((text) => summaryOf(error).includes(text));
}
