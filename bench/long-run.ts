import { gzipSync } from "node:zlib";
import { generate } from "../generator/families.ts";
import { Random, range } from "../generator/random.ts";
import { uploadEvent } from "../lambda/bucket/event.ts";
import { MAX_LENGTH, STATEMENT } from "../lambda/core/model/limits.ts";
import type { LocalFunction } from "../local/local-function.ts";
import type { LocalS3 } from "../local/s3-server.ts";

const SMALL_FILES = 100;

/** The case that takes the most memory for its size: none of its connections is dropped, and nearly all tie. */
export function densestCase(scale: number): string {
  const [cities, connections] = [scale * STATEMENT.cities, scale * STATEMENT.connections];
  const random = new Random(scale);
  const placeOf = (city: number): number => Math.floor((city * (MAX_LENGTH - 1_000)) / cities);
  const lines = [`1 ${cities} ${MAX_LENGTH}`];
  for (let lap = 0; lines.length < connections; lap++) {
    for (let from = 1; from < cities - 200 * lap && lines.length < connections; from++) {
      const to = from + (lap === 0 ? 1 : random.between(200 * lap - 190, 200 * lap));
      lines.push(`${from} ${to} ${Math.max(1, placeOf(to) - placeOf(from))}`);
    }
  }
  return `${cities} ${connections}\n${lines.join("\n")}\n`;
}

/** What a long-lived function may meet: its largest case, a large output, gzip, and small files, some of them bad. */
export class LongRun {
  private readonly s3: LocalS3;

  constructor(s3: LocalS3) {
    this.s3 = s3;
  }

  /** `largeOutput` is a file with over 5 MiB of routes. */
  async upload(largeOutput: Uint8Array | string, toCompress: Uint8Array | string): Promise<void> {
    const { s3 } = this;
    await s3.put("input/long-run/0", `1\n${densestCase(2)}`);
    await s3.put("input/long-run/1", largeOutput);
    await s3.put("input/long-run/2", gzipSync(toCompress));
    for (const seed of range(0, SMALL_FILES - 1)) {
      const text = [...generate("tight", { seed, cities: 30 + seed, cases: 2 })].join("");
      await s3.put(`input/long-run/small/${seed}`, seed % 7 === 3 ? text.slice(0, -9) : text);
    }
  }

  /** Both resolve to the process's peak memory so far. */
  solveLarge(lambda: LocalFunction): Promise<number> {
    return this.solve(lambda, ["0", "1", "2"]);
  }

  solveSmall(lambda: LocalFunction, count: number): Promise<number> {
    return this.solve(
      lambda,
      range(1, count).map((call) => `small/${call % SMALL_FILES}`),
    );
  }

  private async solve(lambda: LocalFunction, names: string[]): Promise<number> {
    let peak = 0;
    for (const name of names) {
      const { error, peakMiB } = await lambda.invoke(uploadEvent(this.s3.bucket, `input/long-run/${name}`));
      if (error) throw new Error(error);
      peak = peakMiB;
    }
    return peak;
  }
}
