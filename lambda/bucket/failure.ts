import type { S3Client, S3ServiceException } from "@aws-sdk/client-s3";

/** The permission that S3 asks for, where it is not the operation's own name. */
const PERMISSIONS: Record<string, string> = {
  HeadBucket: "ListBucket",
  ListObjectsV2: "ListBucket",
  HeadObject: "GetObject",
  CreateMultipartUpload: "PutObject",
  UploadPart: "PutObject",
  UploadPartCopy: "PutObject, and s3:GetObject on its source",
  CompleteMultipartUpload: "PutObject",
};

/** The answer to a HEAD has no body, and so no error code. These stand in for one. */
const NAMES: Record<number, string> = { 400: "BadRequest", 403: "AccessDenied", 412: "PreconditionFailed" };

export function permissionFor(operation: string): string {
  return `s3:${PERMISSIONS[operation] ?? operation}`;
}

/** Makes each error of a client name its operation, object and status and, for a denial, the permission. */
export function explainFailures(client: S3Client): void {
  client.middlewareStack.add(
    (next, { commandName = "" }) =>
      (args): ReturnType<typeof next> =>
        next(args).catch((error: unknown) => {
          const { Bucket, Key = "" } = args.input as { Bucket?: string; Key?: string };
          if (error instanceof Error) explain(error, commandName.replace(/Command$/, ""), `s3://${Bucket}/${Key}`);
          throw error;
        }),
    { step: "initialize", priority: "low" },
  );
}

function explain(error: Error, operation: string, object: string): void {
  const status = statusOf(error);
  const detail = error.message === "UnknownError" ? "" : error.message || (error as NodeJS.ErrnoException).code;
  if (status !== undefined && /^(Unknown|\d+)$/.test(error.name)) error.name = NAMES[status] ?? "S3Error";
  const outcome = status === undefined ? "failed" : `got status ${status}`;
  const need = error.name === "AccessDenied" ? `, and needs the permission ${permissionFor(operation)}` : "";
  error.message = `${operation} on ${object} ${outcome}${need}${detail ? `: ${detail}` : ""}`;
}

export function statusOf(error: unknown): number | undefined {
  return (error as Partial<S3ServiceException> | undefined)?.$metadata?.httpStatusCode;
}

export function isNamed(error: unknown, ...names: string[]): boolean {
  return error instanceof Error && names.includes(error.name);
}

/** Resolves to undefined where a request fails with an error of one of these names. */
export function unless<T>(names: string[], request: Promise<T>): Promise<T | undefined> {
  return request.catch((error: unknown) => (isNamed(error, ...names) ? undefined : Promise.reject(error)));
}
