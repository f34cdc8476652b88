import { createHash } from "node:crypto";
import { type BigIntStats, createReadStream, fstatSync, statSync } from "node:fs";
import { addAbortSignal, PassThrough, type Readable } from "node:stream";
import { hintAtEndOfInput, unreadable } from "../io.ts";

const STDIN = 0;
const CHANGED = "it changed during its upload: submit it again";

/** One reading of a file, a pipe or standard input, which can tell whether it saw a single version. */
export class Source {
  /** Known only of a regular file, which is also all that can change, or be read twice. */
  readonly size?: number;
  private readonly path: string;
  private readonly signal: AbortSignal;
  private readonly version?: string;
  private readonly hash = createHash("sha256");
  private bytesRead = 0;

  constructor(path: string, signal: AbortSignal) {
    this.path = path;
    this.signal = signal;
    const stats = this.stats();
    if (stats?.isFile()) [this.size, this.version] = [Number(stats.size), versionOf(stats)];
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    if (this.path === "-") hintAtEndOfInput();
    for await (const chunk of this.read(this.path === "-" ? process.stdin : createReadStream(this.path))) {
      this.hash.update(chunk);
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }

  /** Throws unless the file still holds what `chunks` gave. Its size and time alone could miss a write. */
  async requireSameBytes(): Promise<void> {
    if (this.size === undefined) return;
    this.requireSameVersion();
    // Standard input may have been open midway through its file.
    const start = Math.max(0, this.size - this.bytesRead);
    if ((await this.digest(start)) !== this.hash.copy().digest("hex")) throw new Error(CHANGED);
  }

  /** Of what a regular file holds now, in a reading of its own. */
  digest(start = 0): Promise<string> {
    const from = this.path === "-" ? { fd: STDIN, autoClose: false } : {};
    return digestOf(this.read(createReadStream(this.path, { ...from, start })));
  }

  requireSameVersion(): void {
    if (this.version !== undefined && versionOf(this.stats()) !== this.version) throw new Error(CHANGED);
  }

  private stats(): BigIntStats | undefined {
    try {
      return this.path === "-" ? fstatSync(STDIN, { bigint: true }) : statSync(this.path, { bigint: true });
    } catch {
      // Reading it will say why.
      return undefined;
    }
  }

  private async *read(stream: Readable): AsyncGenerator<Uint8Array> {
    // A file's own stream cannot be stopped while it waits for a pipe.
    const chunks = addAbortSignal(this.signal, new PassThrough());
    stream.on("error", (error: unknown) => chunks.destroy(unreadable(this.path, error))).pipe(chunks);
    try {
      yield* chunks;
    } finally {
      // A file on standard input is read again.
      if (this.path !== "-") stream.destroy();
    }
  }
}

function versionOf(stats: BigIntStats | undefined): string {
  return `${stats?.ino} ${stats?.size} ${stats?.mtimeNs}`;
}

export async function digestOf(chunks: AsyncIterable<Uint8Array>): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}
