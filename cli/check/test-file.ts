// A wildcard, as in `check tests/*`, can put a test's input or output in the place of REPORT.
import { statSync } from "node:fs";
import { decode } from "../../lambda/core/read/decode.ts";
import { readChunks } from "../io.ts";

const HEAD_BYTES = 1_024;

/** The shortest output has three numbers. A judge's lone score has fewer. */
const FEWEST_NUMBERS = 3;

/** Whether a file has numbers on lines with no letter, as a test's does. A report is one line, with a letter. */
export async function isTestFile(path: string): Promise<boolean> {
  const text = await readStart(path);
  const linesWithoutLetters = text.split(/[\r\n]/).filter((line) => !/\p{L}/u.test(line));
  const numbers = linesWithoutLetters.flatMap((line) => line.match(/\d+(\.\d+)?/g) ?? []);
  return numbers.length >= FEWEST_NUMBERS;
}

/** As much text as a regular file's first bytes give. Nothing else is opened, since a pipe would block. */
async function readStart(path: string): Promise<string> {
  let text = "";
  try {
    if (!statSync(path).isFile()) return "";
    // A REPORT named "-" is a file, and not standard input.
    const [firstChunk = new Uint8Array(0)] = readChunks(path === "-" ? "./-" : path);
    const { chunks } = await decode([firstChunk.subarray(0, HEAD_BYTES)], {});
    for await (const chunk of chunks) text += Buffer.from(chunk).toString();
  } catch {
    // The file is new, unreadable or not text. Or it is gzip, whose first bytes give some text and then an error.
  }
  return text;
}
