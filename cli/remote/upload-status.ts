import { text } from "node:stream/consumers";
import { Download } from "../../lambda/bucket/download.ts";
import { type Stamp, sameStamp, stampOfResult } from "../../lambda/bucket/layout.ts";
import { type FileObjects, isResultOf, type S3Object } from "../../lambda/bucket/objects.ts";
import type { Report } from "../../lambda/bucket/report.ts";
import { messageOf } from "../command.ts";
import type { Session } from "./session.ts";

/** The status of an upload that has its result. */
export type FinalStatus =
  | { readonly state: "solved" }
  /** There is no code if the report cannot be read. */
  | { readonly state: "refused"; readonly code?: Report["code"]; readonly message: string };

export type UploadStatus =
  | FinalStatus
  | { readonly state: "pending" }
  /** The output or the report exists, and S3 will not say which upload it belongs to. */
  | { readonly state: "unreadable"; readonly object: S3Object; readonly error: unknown };

export function isFinal(status: UploadStatus): status is FinalStatus {
  return status.state === "solved" || status.state === "refused";
}

/** The report's message and its code, or why the report cannot be read. */
export function describeRefusal({ code, message }: Extract<FinalStatus, { state: "refused" }>): string {
  return code ? `${message} [${code}]` : `it was refused, and ${message}`;
}

/** It reads headers first, and so never downloads an earlier upload's report, which may be archived. */
export async function getUploadStatus(file: FileObjects, stamp: Stamp, session: Session): Promise<UploadStatus> {
  let firstUnreadable: UploadStatus | undefined;
  for (const object of [file.output, file.report]) {
    let isCurrent = false;
    try {
      isCurrent = await isResultOf(object, stamp);
    } catch (error) {
      session.stopped.throwIfAborted();
      firstUnreadable ??= { state: "unreadable", object, error };
    }
    if (isCurrent) return object === file.output ? { state: "solved" } : readReport(object, stamp, session);
  }
  return firstUnreadable ?? { state: "pending" };
}

async function readReport(report: S3Object, stamp: Stamp, { stopped, timeoutMs }: Session): Promise<UploadStatus> {
  try {
    using download = await Download.open(report);
    // The report may have been deleted or replaced since its headers were read.
    if (!download || !sameStamp(stampOfResult(download.headers), stamp)) return { state: "pending" };
    const { code, message } = JSON.parse(await text(download.chunks(stopped, timeoutMs)));
    if (typeof code !== "string" || typeof message !== "string") throw new Error("it has no code or no message");
    return { state: "refused", code: code as Report["code"], message };
  } catch (error) {
    stopped.throwIfAborted();
    return { state: "refused", message: `its report cannot be read: ${messageOf(error)}` };
  }
}
