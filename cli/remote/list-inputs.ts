import { type ListObjectsV2CommandOutput, paginateListObjectsV2 } from "@aws-sdk/client-s3";
import { decodeKey, isFolder, stampOfInput } from "../../lambda/bucket/layout.ts";
import { headObject } from "../../lambda/bucket/objects.ts";
import { messageOf } from "../command.ts";
import { StatusLine } from "../status-line.ts";
import type { Deployment } from "./deployment.ts";
import { ObjectError } from "./object-errors.ts";
import { getUploadStatus, type UploadStatus } from "./upload-status.ts";

/** An input, and the status of its latest upload. `status --json` prints it as it is. */
export interface InputEntry {
  readonly name: string;
  readonly state: UploadStatus["state"];
  readonly code?: string;
  readonly message?: string;
}

/** Where `listInputs` looks. */
export function inputsUrl({ bucket, prefixes }: Deployment): string {
  return `s3://${bucket}/${prefixes.input}`;
}

/** Every input in the bucket, in the order of their names and a page at a time. It shows its progress. */
export async function* listInputs(deployment: Deployment): AsyncGenerator<InputEntry[]> {
  const { client, bucket, prefixes, concurrencyLimit, session } = deployment;
  let inputCount = 0;
  const objectErrors: ObjectError[] = [];
  using statusLine = new StatusLine(() => `looking at input ${inputCount}`);

  const examine = async (name: string): Promise<InputEntry | undefined> => {
    inputCount++;
    statusLine.show();
    try {
      return await getEntry(name, deployment);
    } catch (error) {
      session.stopped.throwIfAborted();
      if (error instanceof ObjectError) objectErrors.push(error);
      return unreadableEntry(name, error);
    }
  };

  // The keys come URL-encoded, since XML cannot carry every character.
  const listing = { Bucket: bucket, Prefix: prefixes.input, EncodingType: "url" } as const;
  for await (const page of paginateListObjectsV2({ client }, listing)) {
    const entries = await concurrencyLimit.map(namesIn(page, prefixes.input), examine);
    statusLine.hide();
    const haveAllFailed = inputCount > 0 && objectErrors.length === inputCount;
    if (haveAllFailed) throw objectErrors[0].ifAllFail;
    yield entries.filter((entry) => entry !== undefined);
  }
}

function namesIn({ Contents = [], EncodingType }: ListObjectsV2CommandOutput, inputPrefix: string): string[] {
  return Contents.flatMap(({ Key = "", Size }) => {
    // Some S3-compatible servers ignore the request to encode.
    const key = EncodingType ? decodeKey(Key) : Key;
    return isFolder(key, Size) ? [] : [key.slice(inputPrefix.length)];
  });
}

/** Resolves to undefined for an input that has been deleted since it was listed. */
async function getEntry(name: string, deployment: Deployment): Promise<InputEntry | undefined> {
  const file = deployment.objectsOf(name);
  const headers = await headObject(file.input);
  if (!headers) return undefined;
  const status = await getUploadStatus(file, stampOfInput(headers), deployment.session);
  return status.state === "unreadable" ? unreadableEntry(name, status.error) : { name, ...status };
}

function unreadableEntry(name: string, error: unknown): InputEntry {
  return { name, state: "unreadable", message: messageOf(error) };
}
