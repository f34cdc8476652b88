import { Adjacency } from "./adjacency.ts";
import { Island } from "./island.ts";
import { MAX_LENGTH, type Size } from "./limits.ts";
import { RouteGraph } from "./route-graph.ts";
import { Search } from "./search.ts";
import { TieBreak } from "./tie-break.ts";

/** A best route. The arrays belong to the solver, and its next case overwrites them. */
export interface RouteView {
  readonly distance: number;
  readonly cities: Int32Array;
  readonly legs: Uint16Array;
}

/** Owns every array that cases up to a given size need. Fill `island`, call `solve`, and repeat. */
export class Solver {
  readonly island: Island;
  private readonly adjacency: Adjacency;
  private readonly graph: RouteGraph;
  private readonly search: Search;
  private readonly tieBreak: TieBreak;
  private readonly cities = new Int32Array(MAX_LENGTH + 1);
  private readonly legs = new Uint16Array(MAX_LENGTH);

  constructor(room: Size) {
    this.island = new Island(room);
    this.adjacency = new Adjacency(room);
    this.graph = new RouteGraph(this.island);
    this.search = new Search(room, this.adjacency, this.graph);
    this.tieBreak = new TieBreak(room, this.graph);
  }

  /** Solves the island, which must have a ferry from 1 to n, and uses up its connections. */
  solve(): RouteView {
    const { cities, ferry } = this.island;
    this.adjacency.build(this.island);
    // A single leg beats every other route of its length, so only shorter routes matter.
    if (!this.search.run(cities, ferry)) {
      return { distance: ferry, cities: Int32Array.of(1, cities), legs: Uint16Array.of(ferry) };
    }
    this.tieBreak.run();
    return this.traceRoute();
  }

  /** Walks back from the goal. Every route left in the graph is a best one. */
  private traceRoute(): RouteView {
    const { cities, legs } = this;
    const { tail, head, length, end, cityAt, distanceAt, goal } = this.graph;
    let start = MAX_LENGTH;
    cities[start] = cityAt[goal];
    for (let leg = end - 1, rank = goal; rank !== 0; leg--) {
      if (head[leg] !== rank) continue;
      rank = tail[leg];
      start--;
      cities[start] = cityAt[rank];
      legs[start] = length[leg];
    }
    return { distance: distanceAt[goal], cities: cities.subarray(start), legs: legs.subarray(start) };
  }
}
