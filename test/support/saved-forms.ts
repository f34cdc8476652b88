import { gzipSync } from "node:zlib";

const utf16le = (text) => Buffer.from(text, "utf16le");
const crlf = (text) => text.replaceAll("\n", "\r\n");

const PLAIN = {
  CRLF: crlf,
  CR: (text) => text.replaceAll("\n", "\r"),
  "mixed line ends": (text) => text.replace(/\n/g, (_, at) => ["\n", "\r\n", "\r"][at % 3]),
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16LE": (text) => utf16le(`\ufeff${crlf(text)}`),
  "UTF-16BE": (text) => utf16le(`\ufeff${text}`).swap16(),
  "UTF-16LE with no mark": utf16le,
  "UTF-16BE with no mark": (text) => utf16le(text).swap16(),
  "UTF-16 with non-breaking spaces": (text) => utf16le(`\ufeff${text.replaceAll(" ", "\u00a0\u202f")}\x1a`),
  "UTF-16 with a one-byte Ctrl-Z": (text) => Buffer.concat([utf16le(`\ufeff${text}`), Buffer.of(0x1a)]),
  tabs: (text) => text.replaceAll(" ", "\t"),
  "repeated, leading and trailing spaces": (text) => ` ${text.replaceAll(" ", "   ").replaceAll("\n", " \t\n  ")}`,
  "non-breaking spaces": (text) => text.replace(/ /g, (_, at) => ["\u00a0", "\u2007", "\u202f"][at % 3]),
  "Latin-1 non-breaking spaces": (text) => Buffer.from(text.replaceAll(" ", "\u00a0"), "latin1"),
  "blank lines": (text) => `\n\n${text.replaceAll("\n", "\n\n \n")}`,
  "leading zeros": (text) => text.replace(/\d+/g, (number) => number.padStart(12, "0")),
  "no final newline": (text) => text.trimEnd(),
  "a trailing Ctrl-Z": (text) => `${crlf(text)}\x1a`,
  "a Ctrl-Z on the last line": (text) => `${text.trimEnd()}\x1a\x1a\r\n`,
};

/** [name, function from a clean text to its bytes], for each way in which a file may be saved. */
export const SAVED_FORMS = [
  ...Object.entries(PLAIN).flatMap(([name, save]) => [
    [name, (text) => Buffer.from(save(text))],
    [`gzip around ${name}`, (text) => gzipSync(save(text))],
  ]),
  ["gzip in two members", (text) => Buffer.concat([gzipSync(text.slice(0, 31)), gzipSync(text.slice(31))])],
];
