import { text } from "node:stream/consumers";
import { Download } from "../../lambda/bucket/download.ts";
import { type Stamp, sameStamp, stampOfResult } from "../../lambda/bucket/layout.ts";
import { type FileObjects, holds, type S3Object } from "../../lambda/bucket/objects.ts";
import type { Report } from "../../lambda/bucket/report.ts";
import { messageOf } from "../command.ts";
import type { Session } from "./session.ts";

/** What has become of an upload. A refusal has no code if its report cannot be read. */
export type Standing =
  | { readonly state: "solved" | "pending" }
  | { readonly state: "refused"; readonly code?: Report["code"]; readonly message: string }
  | { readonly state: "unreadable"; readonly object: S3Object; readonly error: unknown };

/** Goes by the headers first, so that an earlier upload's report is never read: it may be archived. */
export async function standingOf({ output, report }: FileObjects, stamp: Stamp, session: Session): Promise<Standing> {
  let otherwise: Standing = { state: "pending" };
  const isCurrent = (object: S3Object): Promise<boolean> =>
    holds(object, stamp).catch((error: unknown) => {
      session.stopped.throwIfAborted();
      if (otherwise.state === "pending") otherwise = { state: "unreadable", object, error };
      return false;
    });
  if (await isCurrent(output)) return { state: "solved" };
  return (await isCurrent(report)) ? refusalIn(report, stamp, session) : otherwise;
}

async function refusalIn(report: S3Object, stamp: Stamp, { stopped, patienceMs }: Session): Promise<Standing> {
  try {
    using download = await Download.open(report);
    if (!download || !sameStamp(stampOfResult(download.headers), stamp)) return { state: "pending" };
    const { code, message } = JSON.parse(await text(download.chunks(stopped, patienceMs)));
    if (typeof code !== "string" || typeof message !== "string") throw new Error("it has no code or no message");
    return { state: "refused", code: code as Report["code"], message };
  } catch (error) {
    stopped.throwIfAborted();
    return { state: "refused", message: `its report cannot be read: ${messageOf(error)}` };
  }
}
