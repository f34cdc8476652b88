import { CTRL_Z } from "./ascii.ts";
import type { ByteSource } from "./peek.ts";

/** How much is decoded at a time. Each call leaves a string as garbage, and longer ones would raise the peak memory. */
const PIECE_BYTES = 2 ** 14;

/**
 * Each chunk is valid until the next is asked for. A file that is cut inside a character ends in U+FFFD, which the parser
 * refuses.
 */
export async function* utf16ToUtf8(chunks: ByteSource, encoding: "utf-16le" | "utf-16be"): AsyncGenerator<Uint8Array> {
  // Jest's jsdom has no global TextDecoder.
  const { TextDecoder } = process.getBuiltinModule("node:util");
  const decoder = new TextDecoder(encoding);
  // Two bytes become at most three, so this leaves room for a character that began in the piece before.
  const utf8 = Buffer.allocUnsafeSlow(2 * PIECE_BYTES);
  let size = 0;
  let lastByte: number | undefined;
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      const piece = chunk.subarray(start, start + PIECE_BYTES);
      size += piece.length;
      lastByte = piece.at(-1);
      const length = utf8.write(decoder.decode(piece, { stream: true }));
      yield utf8.subarray(0, length);
    }
  }
  // DOS appends its Ctrl-Z as a single byte, which the decoder would take for half a character.
  const endsInCtrlZ = size % 2 === 1 && lastByte === CTRL_Z;
  if (!endsInCtrlZ) yield Buffer.from(decoder.decode());
}
