import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { type FamilyName, generate, type Recipe } from "../generator/families.ts";
import { range } from "../generator/random.ts";
import { MAX_LENGTH, STATEMENT } from "../lambda/core/model/limits.ts";
import { LF } from "../lambda/core/read/ascii.ts";
import type { Rig } from "./rig.ts";

/** Generates a file, and has its answer checked. */
export function generated(rig: Rig, family: FamilyName, recipe: Recipe = {}): string {
  const path = join(rig.folder, [family, ...Object.values(recipe)].join("-"));
  writeFileSync(path, [...generate(family, recipe)].join(""));
  rig.crossCheck(path);
  return path;
}

/** A file with the cases of another, several times over. */
export function repeated(rig: Rig, input: string, times: number, label = `times-${times}`): string {
  const path = join(rig.folder, `${basename(input)}-${label}`);
  const bytes = readFileSync(input);
  const firstCase = bytes.indexOf("\n") + 1;
  writeFileSync(path, `${times * Number(bytes.subarray(0, firstCase))}\n`);
  const lastLineEnd = bytes.at(-1) === LF ? "" : "\n";
  for (let copy = 0; copy < times; copy++) {
    appendFileSync(path, bytes.subarray(firstCase));
    appendFileSync(path, lastLineEnd);
  }
  rig.expect(path, Buffer.concat(new Array(times).fill(rig.answerOf(input))));
  return path;
}

/** One case that is just larger than the statement allows, so that the library has to grow its arrays. */
export function oversizedGrid(rig: Rig): string {
  return generated(rig, "grid", { cities: 317 * 317, cases: 1 });
}

/** A ladder whose cities and lines come in route order. It takes the usual work, with next to no cache misses. */
export function inRouteOrder(rig: Rig, scale: number): string {
  const cities = scale * STATEMENT.cities;
  const width = 10 * scale;
  const lines = [`1 ${cities} ${MAX_LENGTH}`];
  for (let city = 2; city < cities; city++) {
    const nextLayer = city - ((city - 2) % width) + width;
    if (city < 2 + width) lines.push(`1 ${city} 1`);
    if (nextLayer + width > cities) lines.push(`${city} ${cities} 1`);
    else for (const lane of [0, 1, 2]) lines.push(`${city} ${nextLayer + ((city + lane) % width)} 1`);
  }
  const path = join(rig.folder, `in-route-order-${scale}`);
  writeFileSync(path, `1\n${cities} ${lines.length}\n${lines.join("\n")}\n`);
  rig.crossCheck(path);
  return path;
}

/**
 * Writes a case that is quick to solve and slow to join. In a file of such cases, the output of each 64 MiB slice is
 * just under the 5 MiB that S3 needs to copy a part, so the join must download and upload all of it.
 */
export function longestRoutes(rig: Rig): string {
  const cities = MAX_LENGTH;
  const chain = range(1, cities - 1).map((city) => `${city} ${city + 1} 1`);
  const filler = range(1, 195_000).map((line) => `${1 + (line % 9_999)} ${cities - (line % 777)} ${MAX_LENGTH}`);
  const lines = [`1 ${cities} ${MAX_LENGTH}`, ...chain, ...filler];
  const path = join(rig.folder, "long routes");
  writeFileSync(path, `1\n${cities} ${lines.length}\n${lines.join("\n")}\n`);
  rig.crossCheck(path);
  return path;
}
