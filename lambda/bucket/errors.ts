import type { S3Client, S3ServiceException } from "@aws-sdk/client-s3";

/** The IAM action that an operation needs, where that is not the operation's own name. */
const PERMISSIONS: Record<string, string> = {
  HeadBucket: "ListBucket",
  ListObjectsV2: "ListBucket",
  HeadObject: "GetObject",
  CreateMultipartUpload: "PutObject",
  UploadPart: "PutObject",
  UploadPartCopy: "PutObject, and s3:GetObject on its source",
  CompleteMultipartUpload: "PutObject",
};

/** The response to a HEAD has no body, and so no error code. Such an error is named after its HTTP status. */
const NAMES_BY_STATUS: Record<number, string> = { 400: "BadRequest", 403: "AccessDenied", 412: "PreconditionFailed" };

/** "GetObject" for the SDK's "GetObjectCommand". */
export function operationOf(commandName = ""): string {
  return commandName.replace(/Command$/, "");
}

export function permissionFor(operation: string): string {
  return `s3:${PERMISSIONS[operation] ?? operation}`;
}

/** Whether a denial names an action of KMS, as in "not authorized to perform: kms:Decrypt". No S3 permission helps. */
export function isDeniedByKms(error: unknown): boolean {
  return error instanceof Error && /(^|\s)kms:[A-Z]/.test(error.message);
}

/** Makes each error of a client name its operation, object and status and, for a denial, the permission. */
export function addErrorDetails(client: S3Client): void {
  client.middlewareStack.add(
    (next, { commandName }) =>
      (args): ReturnType<typeof next> =>
        next(args).catch((error: unknown) => {
          const { Bucket, Key = "" } = args.input as { Bucket?: string; Key?: string };
          if (error instanceof Error) rewriteError(error, operationOf(commandName), `s3://${Bucket}/${Key}`);
          throw error;
        }),
    { step: "initialize", priority: "low" },
  );
}

function rewriteError(error: Error, operation: string, url: string): void {
  const status = statusOf(error);
  const hasNoErrorCode = /^(Unknown|\d+)$/.test(error.name);
  if (status !== undefined && hasNoErrorCode) error.name = NAMES_BY_STATUS[status] ?? "S3Error";

  const detail = detailOf(error);
  const lacksS3Permission = error.name === "AccessDenied" && !isDeniedByKms(error);
  error.message = `${operation} on ${url} ${status === undefined ? "failed" : `got status ${status}`}`;
  if (lacksS3Permission) error.message += `, and needs the permission ${permissionFor(operation)}`;
  if (detail) error.message += `: ${detail}`;
}

function detailOf(error: NodeJS.ErrnoException): string | undefined {
  // The SDK's message for a response with no body.
  if (error.message === "UnknownError") return undefined;
  // A connection that fails on every address gives an AggregateError, which has a code and no message.
  return error.message || error.code;
}

/** The HTTP status of an SDK error, if there was a response. */
export function statusOf(error: unknown): number | undefined {
  return (error as Partial<S3ServiceException> | undefined)?.$metadata?.httpStatusCode;
}

export function isErrorNamed(error: unknown, ...names: string[]): boolean {
  return error instanceof Error && names.includes(error.name);
}

/** Resolves to undefined where a request fails with an error of one of these names. */
export function ignoreErrors<T>(names: string[], request: Promise<T>): Promise<T | undefined> {
  return request.catch((error: unknown) => {
    if (isErrorNamed(error, ...names)) return undefined;
    throw error;
  });
}

/** Resolves to undefined where the request's object does not exist. */
export function ignoreNotFound<T>(request: Promise<T>): Promise<T | undefined> {
  return ignoreErrors(["NoSuchKey", "NotFound"], request);
}
