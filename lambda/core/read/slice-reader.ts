import type { CaseSink } from "../model/island.ts";
import { endsLine } from "./ascii.ts";
import { type CaseReader, Parser, type Position } from "./parser.ts";

export type { Position };

export interface Slice {
  /** The length of its range. */
  readonly bytes: number;
  readonly isFirst: boolean;
  /** What lies before its first header, if that is known. */
  readonly position?: Position;
}

/** What a slice holds, from its first header up to the next slice's. The first also knows the case count. */
export interface SliceCounts {
  readonly lines: number;
  readonly cases: number;
  readonly announced?: number;
}

/** Where counting starts, while the case count is not known. */
export const NOTHING_READ: Position = { lines: 0, cases: 0, announced: Infinity };

/**
 * Reads one slice of a UTF-8 file, from the file's bytes that begin with its range. A header is the only line with
 * two numbers, so a slice can find its cases alone.
 *
 * Both ends of the range move on to just after a line end. The slice owns the cases whose header lies between
 * them, and reads up to the next header, so that every line is checked by some slice.
 */
export class SliceReader implements CaseReader {
  private readonly slice: Slice;
  private parser!: Parser;
  private bytesLeft: number;
  private stage: "before" | "within" | "past" | "empty";

  constructor(slice: Slice) {
    this.slice = slice;
    this.bytesLeft = slice.bytes;
    this.stage = slice.isFirst ? "within" : "before";
  }

  into(sink: CaseSink): this {
    this.parser = new Parser(sink);
    if (!this.slice.isFirst) this.parser.resumeAtHeader(this.slice.position ?? NOTHING_READ);
    return this;
  }

  get done(): boolean {
    return this.stage === "empty" || this.parser.done;
  }

  get counts(): SliceCounts {
    const { lines, cases, announced } = this.parser.position;
    return this.slice.isFirst ? { lines, cases, announced } : { lines, cases };
  }

  *push(chunk: Uint8Array): Generator<number> {
    const rangeEnd = this.bytesLeft;
    this.bytesLeft -= chunk.length;
    let start = 0;
    if (this.stage === "before") {
      start = afterLineEnd(chunk, 0) ?? chunk.length + 1;
      if (start > rangeEnd) this.stage = "empty";
      if (start > Math.min(rangeEnd, chunk.length)) return;
      this.stage = "within";
    }
    const cut = this.stage === "within" ? afterLineEnd(chunk, Math.max(0, rangeEnd)) : undefined;
    if (cut !== undefined) {
      yield* this.parser.push(chunk.subarray(start, cut));
      this.parser.stopAtNextHeader();
      this.stage = "past";
    }
    yield* this.parser.push(chunk.subarray(cut ?? start));
  }

  end(): Generator<number> {
    return this.parser.end();
  }
}

function afterLineEnd(chunk: Uint8Array, from: number): number | undefined {
  for (let at = from; at < chunk.length; at++) if (endsLine(chunk[at])) return at + 1;
  return undefined;
}
