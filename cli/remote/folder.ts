// `--folder`: one folder under each of a deployment's three prefixes.
import { describeLongKey, keyFits, type Prefixes } from "../../lambda/bucket/layout.ts";
import { quote } from "../../lambda/core/model/input-error.ts";
import { shellFlag, UsageError } from "../command.ts";

/** The flag's value with one slash at its end, or "" if the flag was not given. */
export function parseFolder(flag: string | undefined): string {
  if (flag === undefined) return "";
  if (/[\\\p{Cc}]/u.test(flag)) {
    throw new UsageError(
      `--folder must be a name such as week1 or 2026/week1, with no backslash or control character, found ${quote(flag)}`,
    );
  }
  const levels = flag.replace(/\/$/, "").split("/");
  // A URL has an empty level, after its scheme.
  if (levels.some((level) => ["", ".", ".."].includes(level))) {
    throw new UsageError(
      `--folder must be a name such as week1 or 2026/week1, with no URL and no level that is empty, "." or "..", found ${quote(flag)}`,
    );
  }
  return `${levels.join("/")}/`;
}

/** `folder` is what `parseFolder` returns. */
export function appendFolder({ input, output, errors }: Prefixes, folder: string): Prefixes {
  const prefixes = { input: input + folder, output: output + folder, errors: errors + folder };
  const tooLong = Object.values(prefixes).find((prefix) => !keyFits(prefix));
  if (tooLong) throw new UsageError(`with this --folder, ${describeLongKey(tooLong)}`);
  return prefixes;
}

/** The words with which a message advises another command, so that it works on the same inputs as this one. */
export function adviseCommand(command: string, folder: string | undefined): string {
  const flag = folder === undefined ? "" : ` ${shellFlag("folder", folder)}`;
  return `run "hyperloop ${command}${flag}" on the same deployment`;
}
