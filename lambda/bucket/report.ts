import type { InputErrorCode } from "../core/model/input-error.ts";

/** Why a file has no output. */
export interface Refusal {
  readonly code: InputErrorCode | "OUT_OF_TIME" | "OUTPUT_EXISTS";
  readonly message: string;
  readonly line?: number;
  readonly case?: number;
}

/** How solving a file ended: with an output, unless there is a refusal. */
export interface Outcome {
  readonly cases: number;
  /** How much input was read, after decompression. */
  readonly bytes: number;
  readonly refusal?: Refusal;
}

/** What `errors/NAME.json` holds. Within a version, fields and codes are only ever added. */
export interface Report extends Refusal {
  readonly version: 1;
}
