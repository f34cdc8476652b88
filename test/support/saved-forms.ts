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

/** Writes each line's numbers as the given row. */
const rows = (row) => (text) => text.replace(/^\d.*/gm, (line) => row(line.split(" ")));
const cycling = (choices) => (_, at) => choices[at % choices.length];
const padded = (cells) => [...cells, "", "", ""].slice(0, 4);

const PASTED = {
  commas: rows((cells) => cells.join(",")),
  "semicolons and spaces": rows((cells) => cells.join(" ; ")),
  "empty cells and rows": (text) => `,,,\n${rows((cells) => `${padded(cells).join(",")}\n;;`)(text)}`,
  "quoted cells": rows((cells) =>
    padded(cells)
      .map((cell) => `"${cell}"`)
      .join(", "),
  ),
  "padding inside quotes, and tabs": rows((cells) => cells.map((cell) => `"\ufeff${cell} "`).join("\t")),
  "a title": (text) => `standard input\n\n# 2 cases, 4 6\n"Sample Input 1",,\n${text}`,
  "a title in another script": (text) => `Входные данные задачи\n输入一\n${text}`,
  "form feeds": (text) => `${text.replaceAll("\n", "\n\f")}\v`,
  "Unicode's spaces": (text) => text.replace(/\b /g, cycling([..."\u1680\u2000\u2003\u2009\u200a\u205f\u3000"])),
  "zero-width characters": (text) => text.replace(/\b/g, cycling([..."\u200b\u200c\u200d\u200e\u2060\ufeff"])),
  "a data frame's decimals": rows((cells) => padded(cells.map((cell) => `${cell}.0`)).join(",")),
  exponents: rows((cells) =>
    cells
      .map((cell, at) => [Number(cell).toExponential(18), `${cell}00E-02`, `0.00${cell}e+${cell.length + 2}`][at])
      .join(" "),
  ),
  "a Markdown fence": (text) => `\`\`\`text\n${text}\`\`\`\n`,
  "a fence around one line, under a title": (text) => `Input:\n ~~~~\n${text.replace(/(\d)\n/g, "$1.00 ")}\n\n~~~~ `,
  "one line": (text) => text.replaceAll("\n", " "),
  "one line of commas under a title": (text) => `Input\n${text.trim().replace(/\s/g, ",")}\n\n`,
};

const ENCODINGS = {
  "UTF-8": (text) => text,
  "UTF-16": (text) => utf16le(`\ufeff${crlf(text)}`),
  "UTF-16LE with LF": (text) => utf16le(`\ufeff${text}`),
  "UTF-16BE": (text) => utf16le(`\ufeff${text}`).swap16(),
};

const inEachEncoding = Object.entries(PASTED).flatMap(([name, paste]) =>
  Object.entries(ENCODINGS).map(([encoding, encode]) => [`${name} in ${encoding}`, (text) => encode(paste(text))]),
);

/** [name, function from a clean text to its bytes], for each way in which a file may be saved. */
export const SAVED_FORMS = [
  ...[
    ...Object.entries(PLAIN),
    ...inEachEncoding,
    ["a title in Latin-1", (text) => Buffer.from(`Énoncé\n${text}`, "latin1")],
  ].flatMap(([name, save]) => [
    [name, (text) => Buffer.from(save(text))],
    [`gzip around ${name}`, (text) => gzipSync(save(text))],
  ]),
  ["gzip in two members", (text) => Buffer.concat([gzipSync(text.slice(0, 31)), gzipSync(text.slice(31))])],
];
