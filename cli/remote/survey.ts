import { paginateListObjectsV2 } from "@aws-sdk/client-s3";
import { Download } from "../../lambda/bucket/download.ts";
import {
  decodeKey,
  isFolder,
  keyFits,
  type Stamp,
  sameStamp,
  stampOfInput,
  stampOfResult,
} from "../../lambda/bucket/layout.ts";
import { head, holds, type S3Object } from "../../lambda/bucket/objects.ts";
import type { Report } from "../../lambda/bucket/report.ts";
import { showStatusLine } from "../status-line.ts";
import type { Deployment } from "./deployment.ts";
import type { Session } from "./session.ts";

/** An input, and what has become of its latest upload. */
export interface Entry extends Partial<Pick<Report, "code" | "message">> {
  readonly name: string;
  readonly state: "solved" | "refused" | "pending";
}

/** Every input in the bucket, in the order of their names and a page at a time, with progress on a terminal. */
export async function* survey(deployment: Deployment): AsyncGenerator<Entry[]> {
  const { client, bucket, prefixes, limit } = deployment;
  let seen = 0;
  // XML cannot carry every character of a key.
  const listing = { Bucket: bucket, Prefix: prefixes.input, EncodingType: "url" } as const;
  for await (const { Contents = [], EncodingType } of paginateListObjectsV2({ client }, listing)) {
    const entries = await limit
      .map(Contents, ({ Key = "", Size }) => {
        const key = EncodingType ? decodeKey(Key) : Key;
        showStatusLine(`looking at input ${++seen}`);
        return isFolder(key, Size) ? undefined : entryOf(key.slice(prefixes.input.length), deployment);
      })
      .finally(() => showStatusLine(""));
    yield entries.filter((entry) => entry !== undefined);
  }
}

/** Resolves to undefined for an input that has been deleted since it was listed. */
async function entryOf(name: string, deployment: Deployment): Promise<Entry | undefined> {
  const { input, output, report } = deployment.objectsOf(name);
  const headers = await head(input);
  if (!headers) return undefined;
  const stamp = stampOfInput(headers);
  if (await holds(output, stamp)) return { name, state: "solved" };
  const refusal = await reportOn(report, stamp, deployment.session);
  return refusal
    ? { name, state: "refused", code: refusal.code, message: refusal.message }
    : { name, state: "pending" };
}

/** The report under a key, if there is one for the given upload. */
export async function reportOn(object: S3Object, stamp: Stamp, session: Session): Promise<Report | undefined> {
  using download = keyFits(object.at.Key) ? await Download.open(object) : undefined;
  if (!download || !sameStamp(stampOfResult(download.headers), stamp)) return undefined;
  return JSON.parse(`${await download.bytes(session.stopped, session.patienceMs)}`);
}

/** A name as it is, unless that could disturb a terminal or a reader of lines. */
export function printable(name: string): string {
  return /\p{Cc}/u.test(name) ? JSON.stringify(name) : name;
}
