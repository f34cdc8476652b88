import type { Island } from "./island.ts";

/**
 * The legs that may still be on the best route: a DAG from city 1 to city n.
 *
 * Cities go by rank, their place in order of distance from city 1, so that passes over the DAG read
 * memory nearly in order. Legs `first` up to `end` lead from `tail` to `head`, sorted by head. They are a
 * subset of the island's connections and take over its arrays, so the DAG adds only 6 bytes a city.
 */
export class RouteGraph {
  readonly tail: Int32Array;
  readonly head: Int32Array;
  readonly length: Uint16Array;
  first = 0;
  end = 0;

  readonly cityAt: Int32Array;
  readonly distanceAt: Uint16Array;
  /** The rank of city n, which is the highest. City 1 has rank 0. */
  goal = 0;

  constructor(island: Island) {
    this.tail = island.from;
    this.head = island.to;
    this.length = island.length;
    this.cityAt = new Int32Array(island.room.cities);
    this.distanceAt = new Uint16Array(island.room.cities);
  }
}
