import { InputError } from "./model/input-error.ts";
import { type CaseLimit, DEFAULT_LIMIT } from "./model/limits.ts";
import { type Format, Output, statementFormat } from "./output.ts";
import type { ByteSource } from "./read/decode.ts";
import { mapCases, type ReadOptions } from "./read/read-cases.ts";
import { Solver } from "./solve/solver.ts";

export interface SolveOptions extends ReadOptions {
  readonly limit?: CaseLimit;
  readonly format?: Format;
  readonly onSolved?: () => void;
}

/** Bytes in, bytes out: a solver and an output buffer, reused for one file after another. */
export class FileSolver {
  readonly solver = new Solver();
  private readonly output = new Output();

  /**
   * Each piece is valid until the next is asked for. A bad file gives the routes of the cases before its
   * fault, and then throws.
   */
  async *solve(source: ByteSource, options: SolveOptions = {}): AsyncGenerator<Uint8Array> {
    const { solver, output } = this;
    const { limit = DEFAULT_LIMIT, format = statementFormat, onSolved } = options;
    solver.limit = limit;
    output.take();
    try {
      yield* mapCases(source, solver, options, (caseNumber) => {
        format(output, solver.solve(), caseNumber);
        onSolved?.();
        return output.full ? output.take() : undefined;
      });
    } catch (error) {
      if (error instanceof InputError && output.size > 0) yield output.take();
      throw error;
    }
    if (output.size > 0) yield output.take();
  }
}
