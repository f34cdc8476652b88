// Tells a file's format and encoding from its first bytes.
import { InputError } from "../model/input-error.ts";

/** How much of a file's start the functions here need, unless the file is shorter. */
export const HEAD_BYTES = 512;

export interface Encoding {
  readonly name: "utf-8" | "utf-16le" | "utf-16be";
  /** The length of the file's byte-order mark, or 0 if it has none. */
  readonly bomBytes: number;
}

type Sniffed = ({ readonly kind: "text" } & Encoding) | { readonly kind: "not-text"; readonly description: string };

const GZIP = "\x1f\x8b";

/** Formats that people upload by mistake, by their first bytes. */
const OTHER_FORMATS = [
  { signature: "PK\x03\x04", description: "a zip archive, or a document such as .xlsx or .docx" },
  { signature: "PK\x05\x06", description: "a zip archive" },
  { signature: "%PDF-", description: "a PDF document" },
  { signature: "{\\rtf", description: "an RTF document" },
  { signature: "BZh", description: "a bzip2 archive" },
  { signature: "\xfd7zXZ", description: "an xz archive" },
  { signature: "\x28\xb5\x2f\xfd", description: "a Zstandard archive" },
  { signature: "\xff\xfe\0\0", description: "UTF-32 text" },
  { signature: "\0\0\xfe\xff", description: "UTF-32 text" },
  // One layer of gzip is undone before a file's encoding is asked for.
  { signature: GZIP, description: "gzip inside gzip" },
];

/** A tar archive begins with a file's name, which can be anything, so its signature comes later. */
const TAR_SIGNATURES = ["ustar\0", "ustar  \0"];
const TAR_SIGNATURE_OFFSET = 257;

/** A head with this many control characters is binary data. */
const BINARY_CONTROL_COUNT = 4;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === GZIP.charCodeAt(0) && head[1] === GZIP.charCodeAt(1);
}

/**
 * The encoding of a file that is not compressed, or has been decompressed.
 * @throws InputError for a file that is not text.
 */
export function encodingOf(head: Uint8Array): Encoding {
  const sniffed = sniff(head);
  if (sniffed.kind === "text") return sniffed;
  const expected = "UTF-8 text, or UTF-16 with a byte-order mark, plain or in gzip";
  throw new InputError("NOT_TEXT", `expected ${expected}, found ${sniffed.description}`);
}

/** Where the text begins in a file of plain UTF-8. Undefined for any other file, which cannot be sliced. */
export function startOfPlainText(head: Uint8Array): number | undefined {
  if (isGzip(head)) return undefined;
  const sniffed = sniff(head);
  return sniffed.kind === "text" && sniffed.name === "utf-8" ? sniffed.bomBytes : undefined;
}

function sniff(head: Uint8Array): Sniffed {
  const start = Buffer.from(head.buffer, head.byteOffset, head.length).toString("latin1");
  const isTar = TAR_SIGNATURES.some((signature) => start.startsWith(signature, TAR_SIGNATURE_OFFSET));
  if (isTar) return { kind: "not-text", description: "a tar archive" };
  const format = OTHER_FORMATS.find(({ signature }) => start.startsWith(signature));
  if (format) return { kind: "not-text", description: format.description };

  if (start.startsWith("\xef\xbb\xbf")) return { kind: "text", name: "utf-8", bomBytes: 3 };
  if (start.startsWith("\xff\xfe")) return { kind: "text", name: "utf-16le", bomBytes: 2 };
  if (start.startsWith("\xfe\xff")) return { kind: "text", name: "utf-16be", bomBytes: 2 };

  // A file that starts with a number is an input with a bad line, and the parser can say which line that is.
  const startsWithNumber = /^\s*\d+[\s,;]/.test(start);
  if (!startsWithNumber && head.filter(isControl).length >= BINARY_CONTROL_COUNT) {
    return { kind: "not-text", description: "binary data" };
  }
  return { kind: "text", name: "utf-8", bomBytes: 0 };
}

/** The control characters that text does not have: all below Ctrl-Z but tab, line ends and form feeds. */
function isControl(code: number): boolean {
  return code < 0x09 || (code > 0x0d && code < 0x1a);
}
