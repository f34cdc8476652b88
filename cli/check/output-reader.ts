import { InputError, quote } from "../../lambda/core/model/input-error.ts";
import { type ByteSource, decode } from "../../lambda/core/read/decode.ts";
import { messageOf } from "../command.ts";
import { codeOf } from "../io.ts";
import { Rejection } from "./verdicts.ts";

/** Longer than any number, and than what a message quotes. */
const LONGEST_WORD = 64;

/** What DOS appends to a text file. */
const CTRL_Z = "\x1a";

/** Reads an output as testlib does: as numbers with any space between them. */
export class OutputReader {
  private readonly words: AsyncGenerator<string>;

  constructor(source: ByteSource) {
    this.words = wordsOf(source);
  }

  async number(expected: string): Promise<number> {
    const { value, done } = await this.words.next();
    if (!done && /^-?\d{1,15}$/.test(value)) return Number(value);
    throw new Rejection("wrong format", `expected ${expected}, found ${done ? "the end of the output" : quote(value)}`);
  }

  async end(): Promise<void> {
    for await (const word of this.words) {
      if (word !== CTRL_Z)
        throw new Rejection("wrong format", `expected nothing after the last route, found ${quote(word)}`);
    }
  }
}

async function* wordsOf(source: ByteSource): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let unfinished = "";
  try {
    const [chunks] = await decode(source, {});
    for await (const chunk of chunks) {
      const words = (unfinished + decoder.decode(chunk, { stream: true }))
        .replaceAll(CTRL_Z, ` ${CTRL_Z}`)
        .split(/\s+/);
      unfinished = words[words.length - 1].length > LONGEST_WORD ? "" : (words.pop() ?? "");
      yield* words.filter((word) => word !== "");
    }
  } catch (error) {
    // In testlib too, a program that wrote no output file has the wrong format.
    const outputAtFault = error instanceof InputError || (error instanceof Error && codeOf(error.cause) === "ENOENT");
    throw outputAtFault ? new Rejection("wrong format", messageOf(error)) : error;
  }
  unfinished += decoder.decode();
  if (unfinished !== "") yield unfinished;
}
