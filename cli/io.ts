// Blocking I/O through one buffer. Node's streams would allocate every chunk, and `solve` has no memory to spare.
import { closeSync, fstatSync, openSync, readSync, writeSync } from "node:fs";
import { escapeControls, joinLines, messageOf } from "./command.ts";

export const STDIN = 0;
const STDOUT = 1;
const STDERR = 2;

const CHUNK_BYTES = 2 ** 16;

/** Set only during `holdMessagesDuring`. */
let heldMessages: string[] | undefined;

/** The reader of standard output has closed it, as `head` does. That is no failure. */
export class PipeClosed extends Error {
  override readonly name = "PipeClosed";
}

/** The chunks of a file, or of standard input for "-". Each is valid until the next is asked for. */
export function* readChunks(path: string): Generator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  let file = STDIN;
  try {
    if (path === "-") hintAtEndOfInput();
    else file = openSync(path, "r");
    for (;;) {
      const size = retryUntilReady(() => readSync(file, buffer));
      if (size === 0) return;
      yield buffer.subarray(0, size);
    }
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    if (file !== STDIN) closeSync(file);
  }
}

/** On a terminal, says how to end the input. Someone who named no file may think that the command hangs. */
export function hintAtEndOfInput(): void {
  // A file or a pipe is ruled out first, since loading node:tty takes time and memory.
  if (!fstatSync(STDIN).isCharacterDevice()) return;
  if (!process.getBuiltinModule("node:tty").isatty(STDIN)) return;
  warn(`Reading standard input. ${process.platform === "win32" ? "Ctrl-Z and Enter" : "Ctrl-D"} ends it.`);
}

export function unreadable(path: string, cause: unknown): Error {
  return new Error(`cannot read ${path === "-" ? "standard input" : path}: ${reasonOf(cause)}`, { cause });
}

/** "no such file or directory", from a message such as "ENOENT: no such file or directory, open 'a'". */
export function reasonOf(error: unknown): string {
  return joinLines(messageOf(error).replace(/^\w+: (.*?), .*/s, "$1"));
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Writes results to standard output, and throws PipeClosed once nobody reads them. */
export function write(data: Uint8Array | string): void {
  if (!writeAll(STDOUT, data)) throw new PipeClosed();
}

/** Like `write`, for a command that must finish its work even if nobody reads its output any more. */
export function printLine(line: string): void {
  writeAll(STDOUT, `${line}\n`);
}

/** Prints to standard output what the exit code says too. It never throws, so it cannot change that code. */
export function printVerdict(line: string): void {
  tryToPrint(STDOUT, line);
}

/** Prints a message to standard error. It never throws, so it cannot change the exit code. */
export function warn(...lines: string[]): void {
  if (heldMessages) heldMessages.push(...lines);
  else for (const line of lines) tryToPrint(STDERR, line);
}

/**
 * Runs something that writes one output in several pieces. Where standard error goes to the same place, as with `2>&1`,
 * messages wait until that output is whole. Calls must not overlap.
 */
export async function holdMessagesDuring(print: () => Promise<void>): Promise<void> {
  const held: string[] = [];
  if (isSameFile(STDOUT, STDERR)) heldMessages = held;
  try {
    await print();
  } finally {
    heldMessages = undefined;
    warn(...held);
  }
}

function isSameFile(first: number, second: number): boolean {
  const [a, b] = [fstatSync(first), fstatSync(second)];
  return a.dev === b.dev && a.ino === b.ino;
}

/** A message may have a file's name or a report's text in it, so its control characters are escaped. */
function tryToPrint(file: number, line: string): void {
  try {
    writeAll(file, `${escapeControls(line)}\n`);
  } catch {
    // The disk is full or the terminal is closed, and there is nowhere else to say so.
  }
}

/** Returns false if the reader has gone. */
function writeAll(file: number, data: Uint8Array | string): boolean {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  try {
    for (let done = 0; done < bytes.length; ) done += retryUntilReady(() => writeSync(file, bytes, done));
    return true;
  } catch (error) {
    if (codeOf(error) === "EPIPE" || codeOf(error) === "ECONNRESET") return false;
    throw error;
  }
}

/** Repeats a read or a write at EAGAIN, which comes if another process has made a shared pipe non-blocking. */
function retryUntilReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      // Sleeps for a millisecond.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
