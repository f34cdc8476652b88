import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, realpathSync } from "node:fs";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf, UsageError } from "../command.ts";
import { say, write } from "../io.ts";
import type { LocalFile } from "./files.ts";
import type { Progress } from "./progress.ts";
import type { Output } from "./results.ts";

/** Puts a file's output, once it is ready, where the user wants it. */
export type Destination = (file: LocalFile, ready: Promise<Output>, progress: Progress) => Promise<void>;

/** Prints the outputs in the order of the calls, under headings as `head` does if there are several. */
export function toStdout(withHeadings: boolean): Destination {
  let turn: Promise<unknown> = Promise.resolve();
  return (file, ready, progress) => {
    const printed = Promise.all([ready, turn]).then(([output]) =>
      output((chunks) =>
        progress.hiddenDuring(async () => {
          if (withHeadings) write(`==> ${file.name} <==\n`);
          for await (const chunk of chunks) write(chunk);
        }),
      ),
    );
    turn = Promise.allSettled([turn, printed]);
    return printed;
  };
}

/** Saves each output whole or not at all, and prints its path. */
export function toFolder(folder: string, files: LocalFile[]): Destination {
  const inputs = new Set(files.filter(({ path }) => existsSync(path)).map(({ path }) => realpathSync(path)));
  for (const { name } of files) {
    const target = join(folder, name);
    if (existsSync(target) && inputs.has(realpathSync(target))) {
      throw new UsageError(`an output would overwrite the input ${target}: choose another folder for --out`);
    }
  }
  mkdirSync(folder, { recursive: true });

  return async (file, ready, progress) => {
    const target = join(folder, file.name);
    const partial = join(folder, `.${randomUUID()}.partial`);
    try {
      const output = await ready;
      await output((chunks) => writeFile(partial, chunks));
      await mkdir(dirname(target), { recursive: true });
      await rename(partial, target);
    } catch (error) {
      await rm(partial, { force: true });
      throw existsSync(target) ? new Error(`${messageOf(error)} (${target} is not from this run)`) : error;
    }
    await progress.hiddenDuring(async () => say(target));
  };
}
