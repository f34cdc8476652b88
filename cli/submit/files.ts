import { isUtf8 } from "node:buffer";
import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { UsageError } from "../command.ts";
import { codeOf, unreadable } from "../io.ts";

/** Hidden files, and what Windows leaves in a folder. */
const CLUTTER = /^(\.|thumbs\.db$|desktop\.ini$)/i;

export interface LocalFile {
  readonly path: string;
  /** Its name in the bucket and in the output folder, with "/" between folders. */
  readonly name: string;
  /** Why it cannot be submitted. Such a file from a folder fails alone, and the others go on. */
  readonly problem?: string;
}

/**
 * The files that the arguments name, each once, leaving out the output folder. Those with a problem come first.
 * @throws UsageError if two files would have the same name.
 */
export function listFiles(paths: string[], outFolder: string | undefined): LocalFile[] {
  const realOutFolder = outFolder === undefined ? undefined : realPath(outFolder);
  const files = paths.flatMap((path) => filesOfArgument(path, realOutFolder));
  if (files.length === 0) throw new UsageError(`no files in ${paths.join(", ")}`);

  const withProblem = files.filter(({ problem }) => problem);
  const usable = files.filter(({ problem }) => !problem);
  return [...withProblem, ...uniqueByName(usable)];
}

/** One spelling for all the paths that lead to a file, through links or in another letter case. */
function realPath(path: string): string {
  try {
    return realpathSync.native(resolve(path));
  } catch {
    // The path does not exist yet, is a broken link, or is a shell's pipe.
    return resolve(path);
  }
}

function filesOfArgument(path: string, realOutFolder: string | undefined): LocalFile[] {
  if (path === "-") return [{ path, name: "stdin" }];
  try {
    if (!statSync(path).isDirectory()) return [{ path, name: basename(path) }];
    return [...walk(path, { namePrefix: "", realAncestors: [], realOutFolder })];
  } catch (error) {
    const failure = unreadable(path, error);
    // Windows's shells pass a wildcard on as it was typed.
    const isWildcard = codeOf(error) === "ENOENT" && path.includes("*");
    if (isWildcard) failure.message += " (submit expands no wildcard: name the folder, to submit all of its files)";
    throw failure;
  }
}

interface Walk {
  /** The folder's path inside the argument, ending in "/" unless it is empty. */
  readonly namePrefix: string;
  readonly realAncestors: string[];
  readonly realOutFolder: string | undefined;
}

function* walk(folder: string, { namePrefix, realAncestors, realOutFolder }: Walk): Generator<LocalFile> {
  const realFolder = realPath(folder);
  const isLinkToAncestor = realAncestors.includes(realFolder);
  if (isLinkToAncestor) return;

  // Names are read as bytes, to find those that are not UTF-8. Bun gives them as plain arrays, and not as Buffers.
  const entries = readdirSync(folder, "buffer").map((bytes) => Buffer.from(bytes));
  for (const entry of entries.sort(Buffer.compare)) {
    const entryName = entry.toString();
    const file = { path: join(folder, entryName), name: namePrefix + entryName };
    if (CLUTTER.test(entryName) || realPath(file.path) === realOutFolder) continue;
    try {
      if (!isUtf8(entry)) throw new Error("its name is not UTF-8, as a key in S3 must be");
      const stats = statSync(file.path);
      if (stats.isFile()) {
        yield file;
      } else if (stats.isDirectory()) {
        const inner = { namePrefix: `${file.name}/`, realAncestors: [...realAncestors, realFolder], realOutFolder };
        yield* walk(file.path, inner);
      } else {
        // A pipe that nobody writes to would hold up the run for ever.
        throw new Error("it is not a regular file: to submit a pipe, name it as an argument");
      }
    } catch (error) {
      yield { ...file, problem: unreadable("it", error).message };
    }
  }
}

/** Drops a file that was named twice, and throws for different files whose outputs would collide. */
function uniqueByName(files: LocalFile[]): LocalFile[] {
  const byNameAndPath = new Map<string, LocalFile>();
  for (const file of files) {
    const key = `${comparable(file.name)}\0${realPath(file.path)}`;
    if (!byNameAndPath.has(key)) byNameAndPath.set(key, file);
  }
  const unique = [...byNameAndPath.values()];

  const clash = findClash(unique, comparable);
  if (!clash) return unique;
  const { first, second } = clash;
  throw new UsageError(
    `${first.path} and ${second.path} would overwrite each other as "${first.name}": rename one, or submit a folder that holds both`,
  );
}

/** On macOS, names that differ only in their Unicode form are one file, even on a disk that heeds letter case. */
function comparable(name: string): string {
  return process.platform === "darwin" ? name.normalize() : name;
}

/** Two files whose names have the same key, or of which one's name is a folder in the other's. */
export function findClash(
  files: LocalFile[],
  keyOf: (name: string) => string,
): { first: LocalFile; second: LocalFile } | undefined {
  const byKey = new Map<string, LocalFile>();
  for (const second of files) {
    const key = keyOf(second.name);
    const first = byKey.get(key);
    if (first) return { first, second };
    byKey.set(key, second);
  }
  for (const second of files) {
    for (const slash of second.name.matchAll(/\//g)) {
      const first = byKey.get(keyOf(second.name.slice(0, slash.index)));
      if (first) return { first, second };
    }
  }
  return undefined;
}
