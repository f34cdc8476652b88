import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import { type Adjacency, lengthOf, neighbourOf } from "./adjacency.ts";
import { CityQueue } from "./city-queue.ts";
import { NONE } from "./length-set.ts";
import { Outskirts } from "./outskirts.ts";
import type { Ranking, RouteGraph } from "./route-graph.ts";

/** One city in this many may be searched from the goal. */
const OUTSKIRTS_SHARE = 64;

/**
 * Dijkstra's search: a short one from the goal, then one from city 1. It ranks the cities as it settles them,
 * and notes every leg that ends a shortest route to one. O(n + m) time; 16 bytes a city and 4 a connection.
 */
export class Search {
  private readonly adjacency: Adjacency;
  private readonly ranking: Ranking;
  private readonly queue: CityQueue;
  private readonly outskirts: Outskirts;
  private readonly distance: Uint16Array;
  private readonly rankOf: Int32Array;
  /**
   * The city that each leg starts from, by the rank that it leads to. The last leg into each city has its
   * bits flipped, and entry 0 stands in for city 1, which has none.
   */
  private readonly tails: Int32Array;
  private legs = 0;
  private settled = 0;
  /** The length to beat. As a city's distance it means "not reached", so no route that long is ever queued. */
  private bound = 0;

  constructor(room: Size, region: Region, adjacency: Adjacency, ranking: Ranking) {
    this.adjacency = adjacency;
    this.ranking = ranking;
    this.queue = new CityQueue(room, region);
    this.outskirts = new Outskirts(room, region);
    this.distance = region.take(Uint16Array, room.cities + 1);
    this.rankOf = region.take(Int32Array, room.cities + 1);
    this.tails = region.take(Int32Array, room.connections + 2);
  }

  /** Returns whether some route to `goal`, the last city, is shorter than `bound`. */
  run(goal: number, bound: number): boolean {
    const { ranking, outskirts, distance } = this;
    this.bound = bound;
    outskirts.clear(goal, bound);
    const radius = this.spread(goal, 1, Math.ceil(goal / OUTSKIRTS_SHARE));
    outskirts.learn(ranking, this.settled, radius);

    this.spread(1, goal, goal);
    if (distance[goal] === bound) return false;
    ranking.goal = this.settled;
    ranking.cityAt[ranking.goal] = goal;
    this.settle(ranking.goal, goal, distance[goal]);
    return true;
  }

  /** Spells out the noted legs. The graph may take the adjacency's place. */
  writeLegs(graph: RouteGraph): void {
    const { tails, legs, rankOf } = this;
    const { distanceAt } = this.ranking;
    const { tail, head, length } = graph;
    graph.first = 0;
    graph.end = legs;
    for (let leg = 0, rank = 1; leg < legs; leg++) {
      const noted = tails[leg + 1];
      // -1 for the last leg into a city, and 0 for the others.
      const flip = noted >> 31;
      const from = rankOf[noted ^ flip];
      tail[leg] = from;
      head[leg] = rank;
      length[leg] = distanceAt[rank] - distanceAt[from];
      rank -= flip;
    }
  }

  /** Settles up to `most` cities that are nearer to one end than the other end is. Returns the distance of the next. */
  private spread(from: number, to: number, most: number): number {
    const { queue, distance, outskirts } = this;
    const { cityAt } = this.ranking;
    this.legs = this.settled = 0;
    distance.fill(this.bound, 1, Math.max(from, to) + 1);
    distance[from] = 0;
    queue.clear();
    queue.add(from, 0);

    for (let here = queue.nextDistance(); here !== NONE; here = queue.nextDistance()) {
      const start = this.settled;
      const end = queue.takeAll(here, cityAt, start);
      if (here === distance[to] || end > most) return here;
      for (let next = start; next < end; next++) {
        if (outskirts.admits(cityAt[next], here)) this.settle(this.settled++, cityAt[next], here);
      }
    }
    return this.bound;
  }

  private settle(rank: number, city: number, here: number): void {
    const { ranking, queue, distance, rankOf, tails, bound } = this;
    const { firstArc, arcs } = this.adjacency;
    rankOf[city] = rank;
    ranking.cityAt[rank] = city;
    ranking.distanceAt[rank] = here;

    let { legs } = this;
    for (let arc = firstArc[city], end = firstArc[city + 1]; arc < end; arc++) {
      const other = neighbourOf(arcs, arc);
      const length = lengthOf(arcs, arc);
      const there = distance[other];
      // Noted either way and kept only if it ends a shortest route, since a branch here would be a coin toss.
      tails[legs + 1] = other;
      legs += +(there + length === here);
      if (here + length < there) {
        if (there !== bound) queue.remove(other, there);
        distance[other] = here + length;
        queue.add(other, here + length);
      }
    }
    tails[legs] = ~tails[legs];
    this.legs = legs;
  }
}
