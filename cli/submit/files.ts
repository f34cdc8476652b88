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
export function realPath(path: string): string {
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
  const byName = new Map<string, LocalFile>();
  for (const file of files) {
    const earlier = byName.get(comparable(file.name));
    if (!earlier) byName.set(comparable(file.name), file);
    else if (realPath(earlier.path) !== realPath(file.path)) throw clash(earlier, file);
  }
  // One file's name cannot be a folder in another's.
  for (const file of byName.values()) {
    for (const slash of file.name.matchAll(/\//g)) {
      const other = byName.get(comparable(file.name.slice(0, slash.index)));
      if (other) throw clash(other, file);
    }
  }
  return [...byName.values()];
}

/** On macOS and Windows, names that differ only in letter case or Unicode form are one file. */
function comparable(name: string): string {
  return process.platform === "linux" ? name : name.normalize().toLowerCase();
}

function clash(first: LocalFile, second: LocalFile): UsageError {
  return new UsageError(
    `${first.path} and ${second.path} would overwrite each other as "${first.name}": rename one, or submit a folder that holds both`,
  );
}
