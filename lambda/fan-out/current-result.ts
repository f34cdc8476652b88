import { isResult, sameStamp, stampOfInput, stampOfResult } from "../bucket/layout.ts";
import { type FileObjects, headObject, TIME_RESOLUTION_MS } from "../bucket/objects.ts";

/**
 * Which result has been published for an input's latest upload since a given time, in milliseconds since the epoch.
 * It is "none" unless that publishing is complete, so that the input has exactly one result.
 */
export async function currentResultSince(file: FileObjects, time: number): Promise<"output" | "report" | "none"> {
  const input = await headObject(file.input);
  const output = await headObject(file.output);
  const report = await headObject(file.report);
  if (!input) return "none";

  // An object of the user's own may have a result's key.
  const results = [output, report].filter((headers) => headers !== undefined).filter(isResult);
  if (results.length !== 1) return "none";

  const [result] = results;
  if (!sameStamp(stampOfResult(result), stampOfInput(input))) return "none";
  if (Number(result.LastModified) + TIME_RESOLUTION_MS <= time) return "none";
  return result === output ? "output" : "report";
}
