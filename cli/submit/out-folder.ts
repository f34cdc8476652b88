// `--out`: saves the outputs in a local folder, and replaces nothing there but earlier outputs.
import { randomUUID } from "node:crypto";
import { existsSync, lstatSync, mkdirSync, rmSync, type Stats, statSync, writeFileSync } from "node:fs";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { messageOf, printable, UsageError } from "../command.ts";
import { printLine, readChunks } from "../io.ts";
import { type Destination, isUnwritable, type RemoteOutput, rethrowStdoutError, Unwritable } from "./destinations.ts";
import { findClash, type LocalFile } from "./files.ts";
import { holdsOnlyRoutes } from "./only-routes.ts";

/** The start of a URL, such as "s3://". A single letter would be a drive on Windows. */
const URL_SCHEME = /^[a-z][a-z\d+.-]+:\/\//i;

/** Saves each output whole or not at all, and prints its path. Throws at once if the folder will not do. */
export function toFolder(folder: string, files: LocalFile[]): Destination {
  if (URL_SCHEME.test(folder)) {
    throw new UsageError(
      `--out is a folder on this machine, and ${folder} is a URL: the outputs are in the bucket anyway, under its output prefix`,
    );
  }
  const filesToSave = files.filter(({ problem }) => !problem);
  for (const { name } of filesToSave) requireReplaceable(join(folder, name));
  prepareFolder(folder, filesToSave);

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

function requireReplaceable(target: string): void {
  if (isReplaceable(target)) return;
  throw new UsageError(
    `${target} is not an earlier output, and would be overwritten: move it, or choose another folder for --out`,
  );
}

function isReplaceable(target: string): boolean {
  let stats: Stats;
  try {
    stats = lstatSync(target);
  } catch {
    // Nothing is there, or the path cannot be reached, and then nothing can be saved there either.
    return true;
  }
  // A rename cannot replace a folder, so only that one output will fail.
  if (stats.isDirectory()) return true;
  if (!stats.isFile()) return false;
  // An empty file is not opened, since it may be writable and not readable.
  if (stats.size === 0) return true;
  // An absolute path, since a file named "-" is not standard input.
  return holdsOnlyRoutes(readChunks(resolve(target)));
}

/** Creates the folder if need be, and throws unless it takes the outputs, each as a file of its own. */
function prepareFolder(folder: string, files: LocalFile[]): void {
  const trialsByPath = new Map([[resolve(folder), tryFolder(folder)]]);
  // A subfolder may be a link to another disk, so each is tried too.
  const folderOf = (name: string): string => deepestExistingFolder(dirname(join(folder, name)));
  for (const each of files.map(({ name }) => folderOf(name))) {
    if (!trialsByPath.has(resolve(each))) trialsByPath.set(resolve(each), tryFolder(each));
  }

  const nameOnDisk = (name: string): string =>
    trialsByPath.get(resolve(folderOf(name)))?.ignoresCase ? name.normalize().toLowerCase() : name;
  const clash = findClash(files, nameOnDisk);
  if (!clash) return;
  throw new UsageError(
    `the outputs of ${clash.first.path} and ${clash.second.path} would overwrite each other, since the disk of ${folder} ignores letter case: rename one`,
  );
}

/** Creates a folder if need be, and throws unless it takes a byte. A full disk may still take an empty file. */
function tryFolder(folder: string): { ignoresCase: boolean } {
  const trial = newPartialPath(folder);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(trial, "\n");
    return { ignoresCase: existsSync(join(folder, basename(trial).toUpperCase())) };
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
    // A file of the user's may have appeared during the wait.
    requireReplaceable(target);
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
