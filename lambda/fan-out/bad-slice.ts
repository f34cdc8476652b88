import { NOTHING_READ, type Position } from "../core/read/slice-reader.ts";
import type { SliceResult } from "./slice.ts";

export interface BadSlice {
  readonly index: number;
  /** How much of the file lies before the slice's first case. */
  readonly position: Position;
}

/**
 * The slice in which a single run would have stopped, or undefined if the file is good. Later slices' failures mean
 * nothing: a damaged line can look like a header to them, while the slice that owns the line always fails on it.
 */
export function findFirstBadSlice(results: SliceResult[]): BadSlice | undefined {
  let position = NOTHING_READ;
  let lastWithLines: BadSlice = { index: 0, position };
  for (const [index, result] of results.entries()) {
    if (result.state !== "solved") return { index, position };
    const after: Position = {
      lines: position.lines + result.lines,
      cases: position.cases + result.cases,
      fences: position.fences + result.fences,
      announced: result.announced ?? position.announced,
    };
    const hasTooManyCases = after.announced !== undefined && after.cases > after.announced;
    if (hasTooManyCases) return { index, position };
    if (result.lines > 0) lastWithLines = { index, position };
    position = after;
  }

  // No slice can see by itself that the file ends too early. The one that read the file's end will report it.
  const hasTooFewCases = position.cases !== position.announced;
  const hasUnclosedFence = position.fences === 1;
  return hasTooFewCases || hasUnclosedFence ? lastWithLines : undefined;
}
