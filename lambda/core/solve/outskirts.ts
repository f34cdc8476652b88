import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import type { Ranking } from "./route-graph.ts";

/** One city in this many may be in the outskirts. */
export const OUTSKIRTS_SHARE = 64;
/** More than the sum of any two 16-bit distances, so that every city is admitted. */
const NO_LIMIT = 2 ** 17;

/**
 * The few cities nearest to the goal, with their distances to it. Once a search from city 1 has reached one of
 * them, it can skip every city that is too far behind to catch up. 2 bytes a city.
 */
export class Outskirts {
  // The solver's hot loops need `declare` here: see solver.ts.
  /** The cities of the outskirts, in the first `count` entries. */
  declare private readonly members: Int32Array;
  private count = 0;
  /** By city: a lower bound on its distance to the goal. It is exact for a member, and the radius for any other. */
  declare private readonly toGoal: Uint16Array;
  /** The length of the shortest route found so far. A city that can only lead to longer ones is skipped. */
  private shortestFound = 0;

  constructor(capacity: Size, region: Region) {
    this.members = region.take(Int32Array, Math.floor(capacity.cities / OUTSKIRTS_SHARE));
    this.toGoal = region.take(Uint16Array, capacity.cities + 1);
  }

  /** Empties the outskirts, which then admit every city. */
  clear(): void {
    this.count = 0;
    this.shortestFound = NO_LIMIT;
  }

  /** Takes the ranking of a search from the goal that has settled `count` cities: all nearer than `radius`. */
  learn({ cityAt, distanceAt }: Ranking, count: number, radius: number, cities: number): void {
    const { toGoal, members } = this;
    this.count = count;
    toGoal.fill(radius, 1, cities + 1);
    for (let rank = 0; rank < count; rank++) {
      members[rank] = cityAt[rank];
      toGoal[cityAt[rank]] = distanceAt[rank];
    }
  }

  /** Lowers `shortestFound` to the shortest known route through a member, given the distances from city 1 so far. */
  meet(distance: Uint16Array): void {
    const { toGoal, members, count } = this;
    for (let i = 0; i < count; i++) {
      this.shortestFound = Math.min(this.shortestFound, distance[members[i]] + toGoal[members[i]]);
    }
  }

  /** Whether a city at this distance from city 1 may be on a shortest route. */
  admits(city: number, distance: number): boolean {
    return distance + this.toGoal[city] <= this.shortestFound;
  }
}
