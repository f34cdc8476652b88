import { readFileSync } from "node:fs";
import { join } from "node:path";
import { generate } from "../../generator/families.ts";
import { solveStream } from "../../lambda/core/index.ts";

export const ROOT = join(import.meta.dirname, "..", "..");
export const SAMPLE_PATH = join(ROOT, "examples", "sample.txt");
export const SAMPLE = readFileSync(SAMPLE_PATH, "utf8");
/** The sample as the statement prints it, with the spaces of its last two lines lost. */
export const GARBLED = SAMPLE.replace("2 5 2\n3 5 8", "252\n358");
export const GARBLED_MESSAGE = 'line 19 (case 2): expected three numbers "city city length", found "252"';
/** A good file whose output differs from the sample's. */
export const OTHER = { input: "1\n2 1\n1 2 7\n", output: "2\n1 2\n" };

export const generated = (family, recipe) => [...generate(family, recipe)].join("");

export function toText(graphs) {
  const lines = graphs.flatMap(({ cities, connections }) => [[cities, connections.length], ...connections]);
  return `${graphs.length}\n${lines.map((numbers) => `${numbers.join(" ")}\n`).join("")}`;
}

/** Separate routes from 1 to n with the given legs, beside the ferry. */
export function parallelRoutes(routes) {
  const cities = 2 + routes.reduce((sum, legs) => sum + legs.length - 1, 0);
  const connections = [[1, cities, 50_000]];
  let last = 1;
  for (const legs of routes) {
    for (const [index, leg] of legs.entries()) {
      connections.push([index === 0 ? 1 : last, index === legs.length - 1 ? cities : ++last, leg]);
    }
  }
  return { cities, connections };
}

/** A valid island whose cities lie on a line, with most links as long as their gap: ties abound. */
export function tieHeavy(random, { cities, links, reach, step }) {
  const order = [1, ...random.shuffled(Array.from({ length: cities - 2 }, (_, index) => index + 2)), cities];
  const place = [];
  let end = 0;
  for (const city of order) {
    end += random.between(0, step);
    place[city] = end;
  }
  const pairs = new Map();
  const link = (u, v, extra) => {
    if (u !== v)
      pairs.set(`${Math.min(u, v)} ${Math.max(u, v)}`, [
        u,
        v,
        Math.min(50_000, Math.max(1, Math.abs(place[u] - place[v]) + extra)),
      ]);
  };
  for (let city = 1; city <= cities; city++) link(city, (city % cities) + 1, 1);
  for (let count = 0; count < links; count++) {
    const from = random.between(0, cities - 2);
    link(order[from], order[Math.min(cities - 1, from + random.between(1, reach))], random.pick([0, 0, 0, 0, 1]));
  }
  return { cities, connections: random.shuffled([...pairs.values()]) };
}

/** About 5.6 MB of output, which takes two parts, from 14 MB of input. */
export function largeOutputFile() {
  const cities = 50_000;
  const chain = Array.from({ length: cities - 1 }, (_, index) => `${index + 1} ${index + 2} 1\n`).join("");
  const route = Array.from({ length: cities }, (_, index) => index + 1).join(" ");
  return {
    input: `20\n${`${cities} ${cities}\n${chain}${cities} 1 50000\n`.repeat(20)}`,
    output: `${cities}\n${route}\n`.repeat(20),
  };
}

export function inChunks(data, size) {
  const bytes = Buffer.from(data);
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

export async function solve(source) {
  const pieces = [];
  for await (const piece of solveStream(source)) pieces.push(piece);
  return Buffer.concat(pieces).toString();
}

/** The error with which a source is refused. */
export const refusalOf = (source) =>
  solve(source).then(
    () => Promise.reject(new Error("the file was accepted")),
    (error) => error,
  );

export const SAMPLE_OUTPUT = await solve(SAMPLE);
