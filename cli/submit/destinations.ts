import { printable } from "../command.ts";
import { codeOf, holdMessagesDuring, reasonOf, write } from "../io.ts";
import type { LocalFile } from "./files.ts";
import type { Progress } from "./progress.ts";

/** The errors that every other output would meet too, such as a full disk. A folder in one output's way is not one. */
const UNWRITABLE_CODES = ["ENOSPC", "EDQUOT", "EFBIG", "EROFS", "EACCES", "ENOENT", "EIO", "EBADF"];

/** No output can be written where the user wants it, so the run must stop. */
export class Unwritable extends Error {
  constructor(place: string, cause: unknown) {
    super(`cannot write to ${place}: ${reasonOf(cause)}`, { cause });
  }
}

export type ConsumeChunks = (chunks: AsyncIterable<Uint8Array>) => Promise<void>;

/** An output that is ready in the bucket. */
export interface RemoteOutput {
  /** Hands the output's bytes to `consume`, and resolves when that has finished. */
  download(consume: ConsumeChunks): Promise<void>;
}

/** Waits until a file is solved, and puts its output where the user wants it. */
export type Destination = (file: LocalFile, solved: Promise<RemoteOutput>, progress: Progress) => Promise<void>;

/** Prints the outputs in the order of the calls. The headings are those of `head`. */
export function toStdout({ withHeadings }: { withHeadings: boolean }): Destination {
  let earlierOutputs: Promise<unknown> = Promise.resolve();

  const print = (file: LocalFile, chunks: AsyncIterable<Uint8Array>): Promise<void> =>
    holdMessagesDuring(async () => {
      if (withHeadings) write(`==> ${printable(file.name)} <==\n`);
      for await (const chunk of chunks) write(chunk);
    });

  const printInOrder: Destination = async (file, solved, progress) => {
    // Awaited together, so that a file's failure is reported at once, and not only after the earlier outputs.
    const [output] = await Promise.all([solved, earlierOutputs]);
    await output.download((chunks) => progress.hiddenDuring(() => print(file, chunks)));
  };

  return (file, solved, progress) => {
    const printed = printInOrder(file, solved, progress);
    earlierOutputs = Promise.allSettled([earlierOutputs, printed]);
    return printed.catch(rethrowStdoutError);
  };
}

export function rethrowStdoutError(error: unknown): never {
  throw isUnwritable(error) ? new Unwritable("standard output", error) : error;
}

export function isUnwritable(error: unknown): boolean {
  return UNWRITABLE_CODES.includes(`${codeOf(error)}`);
}
