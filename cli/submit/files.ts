import { isUtf8 } from "node:buffer";
import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { UsageError } from "../command.ts";
import { unreadable } from "../io.ts";

/** Hidden files, and what Windows leaves in a folder. */
const CLUTTER = /^(\.|thumbs\.db$|desktop\.ini$)/i;

export interface LocalFile {
  readonly path: string;
  /** Its name in the bucket and in the output folder, with "/" between folders. */
  readonly name: string;
  /** Why it cannot be submitted, for one that was found in a folder. */
  readonly fault?: string;
}

/** The files that the arguments name, each once, leaving out the output folder. No two have clashing names. */
export function listFiles(paths: string[], outFolder: string | undefined): LocalFile[] {
  const skipped = outFolder === undefined ? undefined : realPath(outFolder);

  function* walk(folder: string, prefix: string, ancestors: string[]): Generator<LocalFile> {
    // A link back to a folder above would never end.
    const real = realPath(folder);
    if (ancestors.includes(real)) return;
    // Bun gives plain arrays of bytes.
    const entries = readdirSync(folder, "buffer").map((bytes) => Buffer.from(bytes));
    for (const entry of entries.sort(Buffer.compare)) {
      const file = { path: join(folder, `${entry}`), name: prefix + entry };
      if (CLUTTER.test(`${entry}`) || realPath(file.path) === skipped) continue;
      try {
        if (!isUtf8(entry)) throw new Error("its name is not UTF-8, as a key in S3 must be");
        const stats = statSync(file.path);
        if (stats.isDirectory()) yield* walk(file.path, `${file.name}/`, [...ancestors, real]);
        else if (stats.isFile()) yield file;
        // Opening a pipe that nobody writes to would never end.
        else throw new Error("it is not a regular file: to submit a pipe, name it as an argument");
      } catch (error) {
        yield { ...file, fault: unreadable("it", error).message };
      }
    }
  }

  const files = paths.flatMap((path): LocalFile[] => {
    if (path === "-") return [{ path, name: "stdin" }];
    try {
      return statSync(path).isDirectory() ? [...walk(path, "", [])] : [{ path, name: basename(path) }];
    } catch (error) {
      throw unreadable(path, error);
    }
  });
  if (files.length === 0) throw new UsageError(`no files in ${paths.join(", ")}`);
  return [...files.filter(({ fault }) => fault), ...withoutClashes(files.filter(({ fault }) => !fault))];
}

/** One spelling for all the paths that lead to a file, through links or in another letter case. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(resolve(path));
  } catch {
    return resolve(path);
  }
}

function withoutClashes(files: LocalFile[]): LocalFile[] {
  const byName = new Map<string, LocalFile>();
  for (const file of files) {
    const other = byName.get(onDisk(file.name));
    if (other && realPath(other.path) !== realPath(file.path)) throw clash(other, file);
    byName.set(onDisk(file.name), other ?? file);
  }
  // A name cannot be both a file and a folder.
  for (const file of byName.values()) {
    for (const { index } of file.name.matchAll(/\//g)) {
      const other = byName.get(onDisk(file.name.slice(0, index)));
      if (other) throw clash(other, file);
    }
  }
  return [...byName.values()];
}

/** On macOS and Windows, names that differ only in case are one file. */
function onDisk(name: string): string {
  return process.platform === "linux" ? name : name.normalize().toLowerCase();
}

function clash(first: LocalFile, second: LocalFile): UsageError {
  return new UsageError(
    `${first.path} and ${second.path} would overwrite each other as "${first.name}": rename one, or submit a folder that holds both`,
  );
}
