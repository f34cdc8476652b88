import { readFileSync, statSync, writeFileSync } from "node:fs";
import { VERDICTS, type Verdict } from "./verdicts.ts";

const MAX_VERDICT_BYTES = 1_024;

/**
 * Whether a report may be written to a path: it is missing, blank or no regular file, or holds a verdict. A wildcard,
 * as in `check tests/*`, can put any file in the place of REPORT.
 */
export function mayWriteReport(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  // An empty file is not opened, since it may be writable and not readable.
  if (!stats?.isFile() || stats.size === 0) return true;
  if (stats.size > MAX_VERDICT_BYTES) return false;

  const text = readFileSync(path, "utf8");
  if (text.trim() === "") return true;
  const line = text.replace(/\r?\n$/, "");
  const hasControlCharacter = /\p{Cc}/u.test(line);
  const hasLetter = /\p{L}/u.test(line);
  return hasLetter && !hasControlCharacter;
}

/** Writes testlib's report file: the reason alone, or with `-appes` in XML. */
export function writeReport(path: string, { name, reason }: Verdict, asXml: boolean): void {
  const declaration = '<?xml version="1.0" encoding="windows-1251"?>';
  const xml = `${declaration}<result outcome = "${VERDICTS[name].outcome}">${escaped(reason)}</result>\n`;
  writeFileSync(path, asXml ? xml : reason);
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Escapes text for XML, into ASCII, which reads the same in the declared code page. */
function escaped(text: string): string {
  return text.replace(/[&<>"]|[^ -~]/gu, (character) => {
    if (character in ENTITIES) return ENTITIES[character];
    const code = character.codePointAt(0) ?? 0;
    // XML has no way to write a control character.
    return code < 0x20 ? "." : `&#${code};`;
  });
}
