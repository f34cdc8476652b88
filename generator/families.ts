import { STATEMENT } from "../lambda/core/model/limits.ts";
import { Random } from "./random.ts";
import { grid, knockout, ladder, photoFinish, road, scatter, staircase } from "./shapes.ts";
import { Sketch } from "./sketch.ts";

export interface Family {
  readonly summary: string;
  readonly shape: (sketch: Sketch) => void;
  /** With `cases`, the size that fills a file to the statement's limits. */
  readonly cities: number;
  readonly cases: number;
}

const LARGE = { cities: STATEMENT.cities, cases: 3 };

export const FAMILIES = {
  random: { ...LARGE, shape: (sketch): void => scatter(sketch, 8_000), summary: "random links, with few ties" },
  short: { ...LARGE, shape: (sketch): void => scatter(sketch, 5), summary: "random links of length 1 to 5" },
  grid: { ...LARGE, shape: grid, summary: "a street plan where every monotone walk ties" },
  tight: { ...LARGE, shape: road, summary: "cities along one road, so every link is on a shortest route" },
  staircase: { ...LARGE, shape: staircase, summary: "up to 315 distinct lengths on every route" },
  ladder: { ...LARGE, shape: ladder, summary: "the longest routes, and so the largest output" },
  many: { cities: 440, cases: STATEMENT.cases, shape: road, summary: "600 small cases" },
  knockout: {
    ...LARGE,
    shape: (sketch): void => knockout(sketch, 1),
    summary: "up to 315 lengths in every order, with losers at each",
  },
  decoy: {
    ...LARGE,
    shape: (sketch): void => knockout(sketch, 10),
    summary: "a knockout where nine lengths in ten are only on losing routes",
  },
  "photo-finish": { ...LARGE, shape: photoFinish, summary: "routes that differ only in their shortest legs" },
  braid: {
    ...LARGE,
    shape: (sketch): void => knockout(sketch, 10, 8),
    summary: "a decoy whose rival routes part far back",
  },
} satisfies Record<string, Family>;

export type FamilyName = keyof typeof FAMILIES;

export interface Recipe {
  readonly seed?: number;
  readonly cities?: number;
  readonly cases?: number;
  /** The most connections in a case. By default three a city, within the statement's total. */
  readonly connections?: number;
}

/** An input file, a case at a time. The same recipe always gives the same text. */
export function* generate(name: FamilyName, recipe: Recipe = {}): Generator<string> {
  const family: Family = FAMILIES[name];
  const cities = recipe.cities ?? Math.min(family.cities, Math.floor(STATEMENT.totalCities / (recipe.cases ?? 1)));
  const cases = recipe.cases ?? Math.min(family.cases, Math.floor(STATEMENT.totalCities / cities));
  const connections = recipe.connections ?? Math.min(3 * cities, Math.floor(STATEMENT.totalConnections / cases));
  const random = new Random(recipe.seed ?? 1);

  yield `${cases}\n`;
  for (let index = 0; index < cases; index++) {
    const sketch = new Sketch({ cities, connections }, random);
    family.shape(sketch);
    yield sketch.toText();
  }
}
