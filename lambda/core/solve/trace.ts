import type { Island } from "../model/island.ts";
import { MAX_LENGTH, type Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import type { RouteGraph } from "./route-graph.ts";

/** A best route. The arrays belong to the solver, and reading its next case overwrites them. */
export interface RouteView {
  readonly distance: number;
  readonly cities: Int32Array;
  readonly legs: Uint16Array;
}

/** Lists a route's cities and legs. It walks back from the goal, and fills its arrays from the end. 6 bytes a leg. */
export class Trace {
  // The solver's hot loops need `declare` here: see solver.ts.
  declare private readonly graph: RouteGraph;
  declare private readonly cities: Int32Array;
  declare private readonly legs: Uint16Array;

  constructor(capacity: Size, region: Region, graph: RouteGraph) {
    this.graph = graph;
    const mostLegs = Math.min(capacity.cities, MAX_LENGTH);
    this.cities = region.take(Int32Array, mostLegs + 1);
    this.legs = region.take(Uint16Array, mostLegs);
  }

  /** The route that is only the ferry from 1 to n. */
  ferryOf(island: Island): RouteView {
    const { cities, legs } = this;
    const start = legs.length - 1;
    cities[start] = 1;
    cities[start + 1] = island.cities;
    legs[start] = island.ferry;
    return this.routeFrom(start, island.ferry);
  }

  /** After the tie-break, every route that is left in the graph is a best one. */
  anyRoute(): RouteView {
    const { distanceAt, goal } = this.graph.ranking;
    return this.routeFrom(this.walkBack(), distanceAt[goal]);
  }

  private routeFrom(start: number, distance: number): RouteView {
    return { distance, cities: this.cities.subarray(start), legs: this.legs.subarray(start) };
  }

  /** Walks from the goal along any legs left, and returns where the route starts. */
  private readonly walkBack = (): number => {
    const { tail, head, length, end } = this.graph;
    const { cityAt, goal } = this.graph.ranking;
    const { cities, legs } = this;
    let start = legs.length;
    cities[start] = cityAt[goal];
    for (let leg = end - 1, rank = goal; rank !== 0; leg--) {
      if (head[leg] !== rank) continue;
      rank = tail[leg];
      start--;
      cities[start] = cityAt[rank];
      legs[start] = length[leg];
    }
    return start;
  };
}
