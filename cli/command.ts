import { type ParseArgsOptionsConfig, parseArgs } from "node:util";
import { quote, unicodeEscape } from "../lambda/core/model/input-error.ts";

export { counted } from "../lambda/core/model/input-error.ts";

export const EXIT = { ok: 0, refused: 1, usage: 2, failed: 3, interrupted: 130 } as const;

/** What a module under cli/ exports to be a command. */
export interface Command {
  readonly help: string;
  /** Resolves to the exit code. */
  run(args: string[]): Promise<number>;
  /** The exit code for every error, for a command in which the usual codes have another meaning. */
  readonly errorExitCode?: number;
}

/** The command line itself is wrong. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

type Parsed<T extends ParseArgsOptionsConfig> = ReturnType<typeof parseArgs<{ options: T; allowPositionals: true }>>;

/** Parses a command's arguments. `required` names the positional ones that it must have, and `max` counts all it takes. */
export function parse<const T extends ParseArgsOptionsConfig>(
  args: string[],
  options: T,
  { required = [], max }: { required?: string[]; max: number },
): Parsed<T> {
  let parsed: Parsed<T>;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    // Node's first sentence says what is wrong. The rest explains how to pass an argument that begins with a dash.
    throw new UsageError(messageOf(error).split(/\.\s/)[0]);
  }
  const { positionals } = parsed;
  if (positionals.length < required.length) throw new UsageError(`missing ${required[positionals.length]}`);
  if (positionals.length > max) throw new UsageError(`unexpected argument ${quote(positionals[max])}`);
  return parsed;
}

/** The value of a numeric option, or undefined if it was not given. */
export function wholeNumber(
  option: string,
  text: string | undefined,
  { min, max }: { min: number; max: number },
): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new UsageError(`--${option} must be a whole number from ${min} to ${max}, found ${quote(text)}`);
}

/** A flag with its value, as it is typed in a POSIX shell. */
export function shellFlag(option: string, value: string): string {
  const isPlainWord = /^\w[\w./-]*$/.test(value);
  if (isPlainWord) return `--${option} ${value}`;
  // After "=", even a word that begins with a dash is the flag's value.
  return `--${option}='${value.replaceAll("'", "'\\''")}'`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Another program's message as one line. Left in, each of its line breaks would be printed as an escape. */
export function joinLines(message: string): string {
  const lines = message.split(/[\r\n]/).map((line) => line.trim());
  return lines.filter((line) => line !== "").join(" ");
}

/** Quotes and escapes a text that has control characters, which could disturb a terminal or split a line. */
export function printable(text: string): string {
  return /\p{Cc}/u.test(text) ? escapeControls(JSON.stringify(text)) : text;
}

/** Spells each control character as in `\u009b`. JSON needs it too: `JSON.stringify` leaves U+007F to U+009F raw. */
export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, unicodeEscape);
}
