import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";

/**
 * The cities in order of distance from city 1. Later phases know a city by its rank in this order, so
 * that their passes read memory nearly in sequence. 6 bytes a city.
 */
export class Ranking {
  // The solver's hot loops need `declare` here: see solver.ts.
  declare readonly cityAt: Int32Array;
  declare readonly distanceAt: Uint16Array;
  /** The rank of city n, which is the highest. City 1 has rank 0. */
  goal = 0;

  constructor(capacity: Size, region: Region) {
    this.cityAt = region.take(Int32Array, capacity.cities);
    this.distanceAt = region.take(Uint16Array, capacity.cities);
  }
}

/**
 * The legs that may still be on the best route: a DAG over ranks. Legs `first` up to `end` lead from
 * `tail` to `head`, and are sorted by head. 10 bytes a connection.
 */
export class RouteGraph {
  declare readonly ranking: Ranking;
  declare readonly tail: Int32Array;
  declare readonly head: Int32Array;
  declare readonly length: Uint16Array;
  first = 0;
  end = 0;

  constructor(capacity: Size, region: Region, ranking: Ranking) {
    this.ranking = ranking;
    this.tail = region.take(Int32Array, capacity.connections);
    this.head = region.take(Int32Array, capacity.connections);
    this.length = region.take(Uint16Array, capacity.connections);
  }
}
