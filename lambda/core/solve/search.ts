import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import type { Adjacency } from "./adjacency.ts";
import { CityQueue } from "./city-queue.ts";
import { NONE } from "./length-set.ts";
import type { Ranking, RouteGraph } from "./route-graph.ts";

/**
 * Dijkstra's search from city 1. It ranks the cities as it settles them, and notes every leg that ends a
 * shortest route to one. O(n + m) time; 14 bytes a city and 4 a connection.
 */
export class Search {
  private readonly adjacency: Adjacency;
  private readonly ranking: Ranking;
  private readonly queue: CityQueue;
  private readonly distance: Uint16Array;
  private readonly rankOf: Int32Array;
  /**
   * The rank that each leg starts from, by the rank that it leads to. The last leg into each city has its
   * bits flipped, and entry 0 stands in for city 1, which has none.
   */
  private readonly tails: Int32Array;
  private legs = 0;
  /** The length to beat. As a city's distance it means "not reached", so no route that long is ever queued. */
  private bound = 0;

  constructor(room: Size, region: Region, adjacency: Adjacency, ranking: Ranking) {
    this.adjacency = adjacency;
    this.ranking = ranking;
    this.queue = new CityQueue(room, region);
    this.distance = region.take(Uint16Array, room.cities + 1);
    this.rankOf = region.take(Int32Array, room.cities + 1);
    this.tails = region.take(Int32Array, room.connections + 1);
  }

  /** Returns whether some route to `goal`, the last city, is shorter than `bound`. */
  run(goal: number, bound: number): boolean {
    const { ranking, queue, distance } = this;
    this.bound = bound;
    this.legs = 0;
    distance.fill(bound, 1, goal + 1);
    distance[1] = 0;
    queue.add(1, 0);

    ranking.goal = this.settleNearerThan(goal);
    const reached = distance[goal] < bound;
    if (reached) {
      ranking.cityAt[ranking.goal] = goal;
      this.settle(ranking.goal);
    }
    queue.clear();
    return reached;
  }

  /** Spells out the noted legs. The graph may take the adjacency's place. */
  writeLegs(graph: RouteGraph): void {
    const { tails, legs } = this;
    const { distanceAt } = this.ranking;
    const { tail, head, length } = graph;
    graph.first = 0;
    graph.end = legs;
    for (let leg = 0, rank = 1; leg < legs; leg++) {
      const noted = tails[leg + 1];
      // -1 for the last leg into a city, and 0 for the others.
      const flip = noted >> 31;
      tail[leg] = noted ^ flip;
      head[leg] = rank;
      length[leg] = distanceAt[rank] - distanceAt[noted ^ flip];
      rank -= flip;
    }
  }

  /** Settles every city that is nearer than the goal, and returns how many there are. */
  private settleNearerThan(goal: number): number {
    const { queue, distance } = this;
    const { cityAt } = this.ranking;
    let rank = 0;
    for (let here = queue.nextDistance(); here !== NONE; here = queue.nextDistance()) {
      const end = queue.takeAll(here, cityAt, rank);
      if (here === distance[goal]) break;
      this.adjacency.prefetch(cityAt, rank, end);
      while (rank < end) this.settle(rank++);
    }
    return rank;
  }

  private settle(rank: number): void {
    const { ranking, queue, distance, rankOf, tails, bound } = this;
    const { firstArc, neighbour, arcLength } = this.adjacency;
    const city = ranking.cityAt[rank];
    const here = distance[city];
    rankOf[city] = rank;
    ranking.distanceAt[rank] = here;

    let { legs } = this;
    for (let arc = firstArc[city], end = firstArc[city + 1]; arc < end; arc++) {
      const other = neighbour[arc];
      const length = arcLength[arc];
      const there = distance[other];
      if (there + length === here) {
        tails[++legs] = rankOf[other];
      } else if (here + length < there) {
        if (there !== bound) queue.remove(other, there);
        distance[other] = here + length;
        queue.add(other, here + length);
      }
    }
    tails[legs] = ~tails[legs];
    this.legs = legs;
  }
}
