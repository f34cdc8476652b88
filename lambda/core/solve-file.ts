import type { ByteSource } from "./decode.ts";
import { InputError } from "./input-error.ts";
import { type Format, statementFormat } from "./output.ts";
import { mapCases, type ReadOptions } from "./read-cases.ts";
import type { Workspace } from "./workspace.ts";

export interface SolveOptions extends ReadOptions {
  readonly format?: Format;
  readonly onSolved?: () => void;
}

/**
 * Bytes in, bytes out. Each piece is valid until the next is asked for. A bad file gives the routes of
 * the cases before its fault, and then throws.
 */
export async function* solveFile(
  source: ByteSource,
  workspace: Workspace,
  options: SolveOptions = {},
): AsyncGenerator<Uint8Array> {
  const { format = statementFormat, onSolved } = options;
  const { output } = workspace;
  output.take();
  try {
    yield* mapCases(source, workspace, options, (caseNumber) => {
      format(output, workspace.solve(), caseNumber);
      onSolved?.();
      return output.full ? output.take() : undefined;
    });
  } catch (error) {
    if (error instanceof InputError && !output.empty) yield output.take();
    throw error;
  }
  if (!output.empty) yield output.take();
}
