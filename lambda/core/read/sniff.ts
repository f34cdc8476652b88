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
  return head[0] === GZIP.charCodeAt(0) && head[1] === GZIP.charCodeAt(1);
}

/** Names the encoding of a file that is not compressed, or refuses a file that is not text. */
export function encodingOf(head: Uint8Array): Encoding {
  const start = Buffer.from(head.buffer, head.byteOffset, head.length).toString("latin1");
  // A tar archive begins with a file's name, which can be anything.
  if (["ustar\0", "ustar  \0"].some((magic) => start.startsWith(magic, 257))) throw notText("a tar archive");
  const format = OTHER_FORMATS.find(([signature]) => start.startsWith(signature));
  if (format) throw notText(format[1]);

  if (start.startsWith("\xef\xbb\xbf")) return { name: "utf-8", markBytes: 3 };
  if (start.startsWith("\xff\xfe")) return { name: "utf-16le", markBytes: 2 };
  if (start.startsWith("\xfe\xff")) return { name: "utf-16be", markBytes: 2 };
  const unmarked = start.includes("\0") ? utf16Of(head) : undefined;
  if (unmarked) return { name: unmarked, markBytes: 0 };

  // A file that starts like an input is text with a fault, and the parser can say on which line.
  if (!/^\s*\d+[\s,;]/.test(start) && head.filter(isControl).length >= 4) throw notText("binary data");
  return { name: "utf-8", markBytes: 0 };
}

/** Where the text begins in a file of plain UTF-8, the only kind that can be read from the middle. */
export function startOfPlainText(head: Uint8Array): number | undefined {
  try {
    const { name, markBytes } = encodingOf(head);
    return name === "utf-8" ? markBytes : undefined;
  } catch {
    return undefined;
  }
}

/** With no mark, UTF-16 shows in the zero half of its ASCII characters, as long as nothing else reads as binary. */
function utf16Of(head: Uint8Array): Encoding["name"] | undefined {
  const view = new DataView(head.buffer, head.byteOffset, head.length);
  const [little, big] = [true, false].map((littleEndian) => {
    const units = Array.from({ length: head.length >> 1 }, (_, index) => view.getUint16(2 * index, littleEndian));
    const ascii = units.filter((unit) => unit < 0x80 && !isControl(unit)).length;
    return ascii >= Math.max(2, units.length / 16) && units.filter(isControl).length < 4 ? ascii : 0;
  });
  return little > big ? "utf-16le" : big > 0 ? "utf-16be" : undefined;
}

function isControl(code: number): boolean {
  return code < 0x09 || (code > 0x0d && code < 0x1a);
}

function notText(found: string): InputError {
  return new InputError("NOT_TEXT", `expected UTF-8 or UTF-16 text, plain or in gzip, found ${found}`);
}
