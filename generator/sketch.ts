import { MAX_LENGTH, type Size } from "../lambda/core/model/limits.ts";
import { type Random, range } from "./random.ts";

/**
 * A case under construction, valid at every step: it starts with every ferry at the longest length, and
 * ignores a link that would break a rule of the statement.
 */
export class Sketch {
  readonly cities: number;
  readonly random: Random;
  private readonly mostConnections: number;
  /** Lengths by pair of cities. */
  private readonly lengths = new Map<number, number>();
  private readonly unusedCities: number[];

  constructor({ cities, connections }: Size, random: Random) {
    this.cities = cities;
    this.random = random;
    this.mostConnections = Math.min(connections, (cities * (cities - 1)) / 2);
    this.unusedCities = random.shuffled(range(2, cities - 1));
    for (let city = 1; city <= cities; city++) this.lengths.set(this.pair(city, (city % cities) + 1), MAX_LENGTH);
  }

  get spareCities(): number {
    return this.unusedCities.length;
  }

  get spareLinks(): number {
    return this.mostConnections - this.lengths.size;
  }

  /** Up to `count` cities other than 1 and n, from all around the shore, that no earlier call gave. */
  take(count: number): number[] {
    return this.unusedCities.splice(Math.max(0, this.unusedCities.length - count));
  }

  link(a: number, b: number, length: number): void {
    if (a === b || length < 1 || length > MAX_LENGTH) return;
    const pair = this.pair(a, b);
    if (this.spareLinks > 0 || this.lengths.has(pair)) this.lengths.set(pair, length);
  }

  /** The case in the input format, with its lines and the two ends of each in random order. */
  toText(): string {
    const lines = this.random.shuffled([...this.lengths.keys()]).map((pair) => {
      const low = Math.floor(pair / this.cities) + 1;
      const high = (pair % this.cities) + 1;
      return `${this.random.between(0, 1) ? `${low} ${high}` : `${high} ${low}`} ${this.lengths.get(pair)}\n`;
    });
    return `${this.cities} ${lines.length}\n${lines.join("")}`;
  }

  private pair(a: number, b: number): number {
    return (Math.min(a, b) - 1) * this.cities + Math.max(a, b) - 1;
  }
}
