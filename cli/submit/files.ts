import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { UsageError } from "../command.ts";
import { unreadable } from "../io.ts";

export interface LocalFile {
  readonly path: string;
  /** Its name in the bucket and in the output folder, with "/" between folders. */
  readonly name: string;
}

/** The files that the arguments name, each once, leaving out the output folder. No two have clashing names. */
export function listFiles(paths: string[], outFolder: string | undefined): LocalFile[] {
  const skipped = outFolder === undefined ? undefined : resolve(outFolder);

  function* walk(path: string, name: string | undefined, ancestors: string[]): Generator<LocalFile> {
    if (!isFolder(path)) return yield { path, name: name ?? basename(path) };
    // A link back to a folder above would never end.
    const real = realpathSync(path);
    if (ancestors.includes(real)) return;
    for (const entry of readdirSync(path).sort()) {
      if (entry.startsWith(".") || resolve(path, entry) === skipped) continue;
      yield* walk(join(path, entry), name === undefined ? entry : `${name}/${entry}`, [...ancestors, real]);
    }
  }

  const files = paths.flatMap((path) => (path === "-" ? [{ path, name: "stdin" }] : [...walk(path, undefined, [])]));
  if (files.length === 0) throw new UsageError(`no files in ${paths.join(", ")}`);
  return withoutClashes(files);
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch (error) {
    throw unreadable(path, error);
  }
}

function withoutClashes(files: LocalFile[]): LocalFile[] {
  const byName = new Map<string, LocalFile>();
  for (const file of files) {
    const other = byName.get(onDisk(file.name));
    if (other && resolve(other.path) !== resolve(file.path)) throw clash(other, file);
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
