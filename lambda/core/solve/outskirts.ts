import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import type { Ranking } from "./route-graph.ts";

/** One city in this many may be in the outskirts. */
export const OUTSKIRTS_SHARE = 64;
/** More than any two distances of 16 bits. */
const NO_LIMIT = 2 ** 17;

/**
 * The few cities nearest to the goal, with their distances to it. Once a search from city 1 has reached one of
 * them, it can pass over every city that is too far behind to catch up. 2 bytes a city.
 */
export class Outskirts {
  private readonly members: Int32Array;
  private count = 0;
  /** By city: the distance to the goal, or the outskirts' radius if that is less. */
  private readonly toGoal: Uint16Array;
  /** No route that matters is longer. */
  private longest = 0;

  constructor(room: Size, region: Region) {
    this.members = region.take(Int32Array, Math.floor(room.cities / OUTSKIRTS_SHARE));
    this.toGoal = region.take(Uint16Array, room.cities + 1);
  }

  /** Knows of no city, and so passes over none. */
  clear(): void {
    this.count = 0;
    this.longest = NO_LIMIT;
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

  /** Notes the shortest route that leads through the outskirts, given the distances from city 1 so far. */
  meet(distance: Uint16Array): void {
    const { toGoal, members, count } = this;
    for (let i = 0; i < count; i++) this.longest = Math.min(this.longest, distance[members[i]] + toGoal[members[i]]);
  }

  /** Whether a city at this distance from city 1 may be on a shortest route. */
  admits(city: number, distance: number): boolean {
    return distance + this.toGoal[city] <= this.longest;
  }
}
