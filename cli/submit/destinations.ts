import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf, printable, UsageError } from "../command.ts";
import { codeOf, holdMessagesDuring, printLine, reasonOf, write } from "../io.ts";
import { type LocalFile, realPath } from "./files.ts";
import type { Progress } from "./progress.ts";

/** The errors that every other output would meet too, such as a full disk. A folder in one output's way is not one. */
const UNWRITABLE_CODES = ["ENOSPC", "EDQUOT", "EFBIG", "EROFS", "EACCES", "ENOENT", "EIO", "EBADF"];

/** The start of a URL, such as "s3://". A single letter would be a drive on Windows. */
const URL_SCHEME = /^[a-z][a-z\d+.-]+:\/\//i;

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

/** Saves each output whole or not at all, and prints its path. Throws at once if the folder will not do. */
export function toFolder(folder: string, files: LocalFile[]): Destination {
  if (URL_SCHEME.test(folder)) {
    throw new UsageError(
      `--out is a folder on this machine, and ${folder} is a URL: the outputs are in the bucket anyway, under its output prefix`,
    );
  }
  const targets = files.map(({ name }) => join(folder, name));
  requireNoInputAmong(targets, files);
  createWritableFolder(folder);
  for (const subfolder of new Set(targets.map((target) => dirname(target)))) {
    if (isFolder(subfolder)) createWritableFolder(subfolder);
  }

  return async (file, solved, progress) => {
    const target = join(folder, file.name);
    try {
      await saveAtomically(target, await solved);
    } catch (error) {
      if (isUnwritable(error)) throw new Unwritable(dirname(target), error);
      if (!existsSync(target)) throw error;
      throw new Error(`${messageOf(error)} (${target} is not from this run)`, { cause: error });
    }
    await progress.hiddenDuring(async () => printLine(printable(target))).catch(rethrowStdoutError);
  };
}

function requireNoInputAmong(targets: string[], files: LocalFile[]): void {
  const inputs = new Set(files.map(({ path }) => realPath(path)));
  const clash = targets.find((target) => existsSync(target) && inputs.has(realPath(target)));
  if (clash) throw new UsageError(`an output would overwrite the input ${clash}: choose another folder for --out`);
}

/** Creates a folder if need be, and throws unless it takes a byte. A full disk may still take an empty file. */
function createWritableFolder(folder: string): void {
  const trial = newPartialPath(folder);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(trial, "\n");
  } catch (error) {
    throw new Unwritable(folder, error);
  } finally {
    if (existsSync(trial)) rmSync(trial);
  }
}

/** Downloads to a hidden file, and renames that. A failure leaves no file and no new folder. */
async function saveAtomically(target: string, output: RemoteOutput): Promise<void> {
  // As near to the target as can be, since a subfolder may be a link to another disk and a rename cannot cross disks.
  const partial = newPartialPath(deepestExistingFolder(dirname(target)));
  try {
    await output.download((chunks) => writeFile(partial, chunks));
    await mkdir(dirname(target), { recursive: true });
    await rename(partial, target);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {
      // The folder is read-only or gone by now, and the first error is the one to report.
    });
    throw error;
  }
}

function deepestExistingFolder(path: string): string {
  const parent = dirname(path);
  return isFolder(path) || parent === path ? path : deepestExistingFolder(parent);
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

function newPartialPath(folder: string): string {
  return join(folder, `.${randomUUID()}.partial`);
}

function rethrowStdoutError(error: unknown): never {
  throw isUnwritable(error) ? new Unwritable("standard output", error) : error;
}

function isUnwritable(error: unknown): boolean {
  return UNWRITABLE_CODES.includes(`${codeOf(error)}`);
}
