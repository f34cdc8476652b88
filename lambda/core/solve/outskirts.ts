import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import type { Ranking } from "./route-graph.ts";

/**
 * The few cities nearest to the goal, with their distances to it. Once a search from city 1 has met one of them,
 * it can pass over every city that is too far behind to catch up. 2 bytes a city.
 */
export class Outskirts {
  /** By city: the distance to the goal if that is under `radius`, and otherwise `radius`. */
  private readonly toGoal: Uint16Array;
  private cities = 0;
  private radius = 0;
  /** No route that matters is longer. */
  private longest = 0;

  constructor(room: Size, region: Region) {
    this.toGoal = region.take(Uint16Array, room.cities + 1);
  }

  /** Knows of no city, and so passes over none. */
  clear(cities: number, bound: number): void {
    this.cities = cities;
    this.radius = 0;
    this.longest = bound - 1;
    this.toGoal.fill(0, 1, cities + 1);
  }

  /** Takes the ranking of a search from the goal that has settled every city nearer than `radius`. */
  learn({ cityAt, distanceAt }: Ranking, count: number, radius: number): void {
    const { toGoal } = this;
    this.radius = radius;
    toGoal.fill(radius, 1, this.cities + 1);
    for (let rank = 0; rank < count; rank++) toGoal[cityAt[rank]] = distanceAt[rank];
  }

  /** Whether a city at this distance from city 1 may be on a shortest route. */
  admits(city: number, distance: number): boolean {
    const rest = this.toGoal[city];
    const atLeast = distance + rest;
    const isAdmitted = atLeast <= this.longest;
    this.longest = Math.min(this.longest, rest < this.radius ? atLeast : this.longest);
    return isAdmitted;
  }
}
