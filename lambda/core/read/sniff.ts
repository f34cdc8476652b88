import { InputError } from "../model/input-error.ts";

/** How much of a file's start the functions here need, unless the file is shorter. */
export const HEAD_BYTES = 512;

export interface Encoding {
  readonly name: "utf-8" | "utf-16le" | "utf-16be";
  /** The length of its byte-order mark, if the file has one. */
  readonly markBytes: number;
}

const GZIP = "\x1f\x8b";

const OTHER_FORMATS: readonly (readonly [signature: string, name: string])[] = [
  ["PK\x03\x04", "a zip archive, or a document such as .xlsx or .docx"],
  ["PK\x05\x06", "a zip archive"],
  ["%PDF-", "a PDF document"],
  ["{\\rtf", "an RTF document"],
  ["BZh", "a bzip2 archive"],
  ["\xfd7zXZ", "an xz archive"],
  ["\x28\xb5\x2f\xfd", "a Zstandard archive"],
  ["\xff\xfe\0\0", "UTF-32 text"],
  ["\0\0\xfe\xff", "UTF-32 text"],
  [GZIP, "gzip inside gzip"],
];

export function isGzip(head: Uint8Array): boolean {
  return String.fromCharCode(...head).startsWith(GZIP);
}

/** Names the encoding of a file that is not compressed, or refuses a file that is not text. */
export function encodingOf(head: Uint8Array): Encoding {
  const start = String.fromCharCode(...head);
  const format = OTHER_FORMATS.find(([signature]) => start.startsWith(signature));
  if (format) throw notText(format[1]);

  if (start.startsWith("\xef\xbb\xbf")) return { name: "utf-8", markBytes: 3 };
  if (start.startsWith("\xff\xfe")) return { name: "utf-16le", markBytes: 2 };
  if (start.startsWith("\xfe\xff")) return { name: "utf-16be", markBytes: 2 };
  // With no mark, UTF-16 shows in the zero half of each digit and space.
  if (/^([\s\d]\0){2}/.test(start)) return { name: "utf-16le", markBytes: 0 };
  if (/^(\0[\s\d]){2}/.test(start)) return { name: "utf-16be", markBytes: 0 };

  // A file that starts like an input is text with a fault, and the parser can say on which line.
  const controlBytes = head.filter((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1a)).length;
  if (controlBytes >= 4 && !/^\s*\d+\s/.test(start)) throw notText("binary data");
  return { name: "utf-8", markBytes: 0 };
}

function notText(found: string): InputError {
  return new InputError("NOT_TEXT", `expected UTF-8 or UTF-16 text, plain or in gzip, found ${found}`);
}
