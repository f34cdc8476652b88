import { isResult, type Stamp, sameStamp, stampOfInput, stampOfResult } from "./layout.ts";
import { type FileObjects, headObject, TIME_RESOLUTION_MS } from "./objects.ts";

interface PublishedResult {
  readonly kind: "output" | "report";
  /** In milliseconds since the epoch. */
  readonly writtenAt: number;
}

/** Whether an input exists, and has no current result. It makes at most three HEAD requests. */
export async function needsSolving(file: FileObjects): Promise<boolean> {
  const input = await headObject(file.input);
  if (!input) return false;
  return (await publishedResultOf(file, stampOfInput(input))) === undefined;
}

/** Which result has been published for an input's latest upload since a given time, in milliseconds since the epoch. */
export async function currentResultSince(file: FileObjects, time: number): Promise<"output" | "report" | "none"> {
  const input = await headObject(file.input);
  if (!input) return "none";
  const result = await publishedResultOf(file, stampOfInput(input));
  if (!result || result.writtenAt + TIME_RESOLUTION_MS <= time) return "none";
  return result.kind;
}

/** The result of the upload with this stamp. Undefined unless its publishing is complete, so that it is the only one. */
async function publishedResultOf(file: FileObjects, stamp: Stamp): Promise<PublishedResult | undefined> {
  const output = await headObject(file.output);
  const report = await headObject(file.report);

  // An object of the user's own may have a result's key.
  const results = [output, report].filter((headers) => headers !== undefined).filter(isResult);
  if (results.length !== 1) return undefined;

  const [result] = results;
  if (!sameStamp(stampOfResult(result), stamp)) return undefined;
  return { kind: result === output ? "output" : "report", writtenAt: Number(result.LastModified) };
}
