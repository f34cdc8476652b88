import { Adjacency } from "./adjacency.ts";
import { Island } from "./island.ts";
import { MAX_LENGTH, type Size } from "./limits.ts";
import { Region } from "./region.ts";
import { Ranking, RouteGraph } from "./route-graph.ts";
import { Search } from "./search.ts";
import { TieBreak } from "./tie-break.ts";

/** A best route. The arrays belong to the solver, and reading its next case overwrites them. */
export interface RouteView {
  readonly distance: number;
  readonly cities: Int32Array;
  readonly legs: Uint16Array;
}

/**
 * Owns every array that cases up to a given size need. Fill `island`, call `solve`, and repeat.
 *
 * Two buffers take turns. Each phase reads one, and writes over what the phase before last left in the other:
 *
 *     front   connections           ranking, search            ranking, scores, route
 *     back                 adjacency               route graph
 *
 * The functions with the long loops end at their loop. V8 compiles such a loop while it first runs, and
 * would drop the compiled code on every call at a later statement that it had not yet seen run.
 */
export class Solver {
  readonly island: Island;
  private readonly adjacency: Adjacency;
  private readonly search: Search;
  private readonly graph: RouteGraph;
  private readonly tieBreak: TieBreak;
  private readonly cities: Int32Array;
  private readonly legs: Uint16Array;

  constructor(room: Size) {
    // Enough for any one phase, with padding. Pages that no phase writes take no memory.
    const newRegion = (): Region => new Region(new ArrayBuffer(24 * room.cities + 12 * room.connections + 128));
    const [front, back] = [newRegion(), newRegion()];
    const mostLegs = Math.min(room.cities, MAX_LENGTH);

    this.island = new Island(room, front.overlay());
    this.adjacency = new Adjacency(room, back.overlay());
    const ranking = new Ranking(room, front);
    this.search = new Search(room, front.overlay(), this.adjacency, ranking);
    this.graph = new RouteGraph(room, back, ranking);
    this.tieBreak = new TieBreak(room, front, this.graph);
    this.cities = front.take(Int32Array, mostLegs + 1);
    this.legs = front.take(Uint16Array, mostLegs);
  }

  /** Solves the island, which must have a ferry from 1 to n, and uses up its connections. */
  solve(): RouteView {
    const { cities, ferry } = this.island;
    this.adjacency.build(this.island);
    // A single leg beats every other route of its length, so only shorter routes matter.
    if (!this.search.run(cities, ferry)) return this.ferryRoute();
    this.search.writeLegs(this.graph);
    this.tieBreak.run();
    const { distanceAt, goal } = this.graph.ranking;
    return this.routeFrom(this.traceRoute(), distanceAt[goal]);
  }

  private ferryRoute(): RouteView {
    const { cities, legs, island } = this;
    const start = legs.length - 1;
    cities[start] = 1;
    cities[start + 1] = island.cities;
    legs[start] = island.ferry;
    return this.routeFrom(start, island.ferry);
  }

  private routeFrom(start: number, distance: number): RouteView {
    return { distance, cities: this.cities.subarray(start), legs: this.legs.subarray(start) };
  }

  /** Walks back from the goal along any legs left, filling the route from its end. Returns where it starts. */
  private traceRoute(): number {
    const { cities, legs } = this;
    const { tail, head, length, end } = this.graph;
    const { cityAt, goal } = this.graph.ranking;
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
  }
}
