// Tells one object's trouble from everyone's. S3 denies both in the same words, and a HEAD in none at all.
import { isNamed, permissionFor, statusOf } from "../../lambda/bucket/failure.ts";
import { causeOf } from "./faults.ts";
import type { Middleware, Session } from "./session.ts";

/** A permission is taken to be missing once it has failed on this many objects, and worked on none. */
const MAX_SUSPECTS = 20;

/** A request for an object failed while the bucket was answering. */
export class ObjectFault extends Error {
  /** What to tell the user if no other object fares better. */
  readonly ifEverywhere: Error;

  constructor(cause: unknown, explanation: string) {
    super(causeOf(cause), { cause });
    this.ifEverywhere = new Error(explanation);
  }
}

/** Retries a bucket's requests, and stops the run for an object's fault only if others would meet it too. */
export function persistOnObjects(session: Session, target: string, lookForBucket: () => Promise<unknown>): Middleware {
  const proven = new Set<string>();
  const suspects: Record<string, Set<string>> = {};

  async function isObjectsOwn(error: unknown, permission: string, key?: string): Promise<boolean> {
    if (key === undefined) return false;
    if (!isNamed(error, "AccessDenied", "BadRequest") && (statusOf(error) ?? 0) < 500) return false;
    suspects[permission] ??= new Set();
    if (!proven.has(permission) && suspects[permission].add(key).size >= MAX_SUSPECTS) return false;
    // Credentials that have lapsed fail for the bucket too.
    return lookForBucket().then(
      () => true,
      () => false,
    );
  }

  return (next, { commandName = "" }) =>
    async (args): ReturnType<typeof next> => {
      const permission = permissionFor(commandName.replace(/Command$/, ""));
      const { Bucket, Key } = args.input as { Bucket: string; Key?: string };
      const confine = async (error: unknown, explanation: string): Promise<Error | undefined> => {
        if (isNamed(error, "InvalidObjectState")) return new Error(`s3://${Bucket}/${Key} is archived: restore it`);
        return (await isObjectsOwn(error, permission, Key)) ? new ObjectFault(error, explanation) : undefined;
      };
      const result = await session.retry(() => next(args), { target, permission, confine });
      proven.add(permission);
      return result;
    };
}
