import type { Place } from "../../lambda/core/model/input-error.ts";
import { type Size, STATEMENT } from "../../lambda/core/model/limits.ts";
import type { Inspector } from "../../lambda/core/read/parser.ts";
import { Violation } from "./violation.ts";

/** The constraints that the parser leaves unchecked, because a file that breaks them still has an answer. */
export class StatementRules implements Inspector {
  private readonly sums = { cases: 0, cities: 0, connections: 0 };
  private cities = 0;
  private headerPlace: Place = {};
  /** The line of each connection of the current case, by its pair of cities. */
  private readonly lineOfPair = new Map<number, number | undefined>();

  get totals(): Readonly<Size & { cases: number }> {
    return this.sums;
  }

  count(cases: number, place: Place): void {
    requireWithin(place, cases, { min: 1, max: STATEMENT.cases }, "cases");
    this.sums.cases = cases;
  }

  header({ cities, connections }: Size, place: Place): void {
    const { sums } = this;
    requireWithin(place, cities, { min: STATEMENT.fewestCities, max: STATEMENT.cities }, "cities");
    requireWithin(place, connections, { min: cities, max: STATEMENT.connections }, "connections");
    sums.cities += cities;
    sums.connections += connections;
    requireWithin(place, sums.cities, { min: 1, max: STATEMENT.totalCities }, "cities in all cases together");
    requireWithin(
      place,
      sums.connections,
      { min: 1, max: STATEMENT.totalConnections },
      "connections in all cases together",
    );
    this.cities = cities;
    this.headerPlace = place;
    this.lineOfPair.clear();
  }

  connection(from: number, to: number, place: Place): void {
    if (from === to) throw new Violation(place, "two different cities", `a loop at city ${from}`);
    const earlier = this.lineOfPair.get(this.pair(from, to));
    if (earlier !== undefined) {
      throw new Violation(
        place,
        `at most one connection between cities ${from} and ${to}`,
        `another on line ${earlier}`,
      );
    }
    this.lineOfPair.set(this.pair(from, to), place.line);
  }

  /** Checks the ferries from each city to the next. The parser has checked the one from n to 1. */
  endCase(): void {
    for (let city = 1; city < this.cities; city++) {
      if (this.lineOfPair.has(this.pair(city, city + 1))) continue;
      const next = city + 1;
      const expected = `a direct connection between cities ${city} and ${next}, as a line "${city} ${next} length"`;
      const found = `none in the ${this.lineOfPair.size} connections that this header announced, which may be too few`;
      throw new Violation(this.headerPlace, expected, found);
    }
  }

  /** One number for two cities, in either order. */
  private pair(a: number, b: number): number {
    return Math.min(a, b) * this.cities + Math.max(a, b);
  }
}

function requireWithin(place: Place, value: number, { min, max }: { min: number; max: number }, what: string): void {
  if (value < min || value > max) throw new Violation(place, `${min} to ${max} ${what}`, value);
}
