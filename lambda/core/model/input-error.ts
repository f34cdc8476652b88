/** Why a file was refused. The codes are stable: reports in the bucket carry them. */
export type InputErrorCode =
  | "EMPTY_FILE"
  | "NOT_TEXT"
  | "BROKEN_GZIP"
  | "FILE_TOO_LARGE"
  | "LINE_TOO_LONG"
  | "MISSING_CASE_COUNT"
  | "NOT_A_NUMBER"
  | "WRONG_NUMBER_COUNT"
  | "OUT_OF_RANGE"
  | "CASE_TOO_LARGE"
  | "MISSING_FERRY"
  | "ENDS_EARLY"
  | "TRAILING_DATA";

/** A place in a file. Lines and cases count from 1. */
export interface Place {
  readonly line?: number;
  readonly case?: number;
  /** How the file was read, where its author may not expect that. */
  readonly note?: string;
}

/** The input itself is bad, so trying again cannot help. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly code: InputErrorCode;
  readonly line?: number;
  readonly case?: number;

  constructor(code: InputErrorCode, cause: string, place: Place = {}) {
    super(atPlace(place, cause));
    this.code = code;
    this.line = place.line;
    this.case = place.case;
  }
}

/** Puts the place before a message, as in `line 19 (case 2): ...`, and any note after it. */
export function atPlace(place: Place, cause: string): string {
  const message = place.note === undefined ? cause : `${cause} (${place.note})`;
  if (place.line !== undefined && place.case !== undefined)
    return `line ${place.line} (case ${place.case}): ${message}`;
  if (place.line !== undefined) return `line ${place.line}: ${message}`;
  if (place.case !== undefined) return `case ${place.case}: ${message}`;
  return message;
}

/** As in "1 case" and "2 cases". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

const QUOTED_CHARACTERS = 40;

/** Quotes the start of some text in printable ASCII, so that it is harmless in a terminal, a log and JSON. */
export function quote(text: string): string {
  const escaped = JSON.stringify(text.slice(0, QUOTED_CHARACTERS)).replace(/[^ -~]/g, unicodeEscape);
  return text.length > QUOTED_CHARACTERS ? `${escaped}...` : escaped;
}

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
