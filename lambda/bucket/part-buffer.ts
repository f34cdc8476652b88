import { createHash } from "node:crypto";
import { Readable } from "node:stream";
import type { PutObjectCommand, UploadPartCommand } from "@aws-sdk/client-s3";
import type { HttpRequest } from "@smithy/core/protocols";

/** The smallest part that S3 allows. */
export const PART_BYTES = 5 * 2 ** 20;
const BLOCK_BYTES = 2 ** 16;

/**
 * Holds one part of an output, in blocks. One array would cost twice: it could not reuse the memory that
 * loading the bundle has freed, and TLS would encrypt all of it at once, into a copy.
 */
export class PartBuffer {
  /** Setting it to 0 empties the buffer. */
  size = 0;
  private readonly blocks: Uint8Array[] = [];

  /** Copies what fits, and returns the rest. */
  append(bytes: Uint8Array): Uint8Array {
    let rest = bytes;
    while (rest.length > 0 && this.size < PART_BYTES) {
      const [index, offset] = [Math.floor(this.size / BLOCK_BYTES), this.size % BLOCK_BYTES];
      const piece = rest.subarray(0, BLOCK_BYTES - offset);
      this.blocks[index] ??= new Uint8Array(BLOCK_BYTES);
      this.blocks[index].set(piece, offset);
      this.size += piece.length;
      rest = rest.subarray(piece.length);
    }
    return rest;
  }

  /**
   * Makes the contents a command's body. The SDK would neither sign nor retry a stream, so it is told only
   * the length and the hashes, and each attempt gets a new stream after it is signed.
   */
  asBodyOf<T extends PutObjectCommand | UploadPartCommand>(command: T): T {
    const filled = this.blocks
      .slice(0, Math.ceil(this.size / BLOCK_BYTES))
      .map((block, index) => block.subarray(0, this.size - index * BLOCK_BYTES));
    const digest = (name: string): Buffer =>
      filled.reduce((hash, block) => hash.update(block), createHash(name)).digest();
    const headers = {
      "content-length": `${this.size}`,
      // Without it a bucket with Object Lock refuses a write.
      "content-md5": digest("md5").toString("base64"),
      "x-amz-content-sha256": digest("sha256").toString("hex"),
    };

    const { middlewareStack } = command as PutObjectCommand;
    middlewareStack.add(
      (next) =>
        (args): ReturnType<typeof next> => {
          Object.assign((args.request as HttpRequest).headers, headers);
          return next(args);
        },
      { step: "build", priority: "low" },
    );
    middlewareStack.add(
      (next) =>
        (args): ReturnType<typeof next> =>
          next({ ...args, request: { ...(args.request as HttpRequest), body: Readable.from(filled) } }),
      { step: "deserialize", priority: "low" },
    );
    return command;
  }
}
