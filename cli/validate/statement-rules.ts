import type { Place } from "../../lambda/core/model/input-error.ts";
import { type Size, STATEMENT } from "../../lambda/core/model/limits.ts";
import type { Inspector } from "../../lambda/core/read/parser.ts";
import { Violation } from "./violation.ts";

/** The constraints that the parser leaves unchecked, because a file that breaks them still has an answer. */
export class StatementRules implements Inspector {
  readonly totals = { cases: 0, cities: 0, connections: 0 };
  private cities = 0;
  private headerPlace: Place = {};
  private readonly lineOfPair = new Map<number, number | undefined>();

  count(cases: number, place: Place): void {
    requireWithin(place, cases, [1, STATEMENT.cases], "cases");
    this.totals.cases = cases;
  }

  header({ cities, connections }: Size, place: Place): void {
    const { totals } = this;
    requireWithin(place, cities, [STATEMENT.fewestCities, STATEMENT.cities], "cities");
    requireWithin(place, connections, [cities, STATEMENT.connections], "connections");
    totals.cities += cities;
    totals.connections += connections;
    requireWithin(place, totals.cities, [1, STATEMENT.totalCities], "cities in all cases together");
    requireWithin(place, totals.connections, [1, STATEMENT.totalConnections], "connections in all cases together");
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

  endCase(): void {
    for (let city = 1; city < this.cities; city++) {
      if (this.lineOfPair.has(this.pair(city, city + 1))) continue;
      throw new Violation(this.headerPlace, `a ferry between cities ${city} and ${city + 1}`, "none");
    }
  }

  private pair(a: number, b: number): number {
    return Math.min(a, b) * this.cities + Math.max(a, b);
  }
}

function requireWithin(place: Place, value: number, [low, high]: [number, number], what: string): void {
  if (value < low || value > high) throw new Violation(place, `${low} to ${high} ${what}`, value);
}
