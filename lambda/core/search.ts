import type { Adjacency } from "./adjacency.ts";
import { CityQueue } from "./city-queue.ts";
import { NONE } from "./length-set.ts";
import type { Size } from "./limits.ts";
import type { RouteGraph } from "./route-graph.ts";

/**
 * Dijkstra's search from city 1, which writes every leg that ends a shortest route to a settled city
 * into the route graph. O(n + m) time; 14 bytes a city.
 */
export class Search {
  private readonly adjacency: Adjacency;
  private readonly graph: RouteGraph;
  private readonly queue: CityQueue;
  private readonly distance: Uint16Array;
  private readonly rankOf: Int32Array;

  constructor(room: Size, adjacency: Adjacency, graph: RouteGraph) {
    this.adjacency = adjacency;
    this.graph = graph;
    this.queue = new CityQueue(room.cities);
    this.distance = new Uint16Array(room.cities + 1);
    this.rankOf = new Int32Array(room.cities + 1);
  }

  /** Returns whether some route to `goal`, the last city, is shorter than `bound`. */
  run(goal: number, bound: number): boolean {
    const { graph, queue, distance } = this;
    // With the bound standing for "not reached", no route that long is ever queued.
    distance.fill(bound, 1, goal + 1);
    distance[1] = 0;
    queue.clear();
    queue.add(1, 0);
    graph.first = 0;
    graph.end = 0;

    const rank = this.settleNearerThan(goal, bound);
    if (distance[goal] === bound) return false;
    graph.goal = rank;
    graph.cityAt[rank] = goal;
    this.settle(rank, bound);
    return true;
  }

  /** Settles every city that is nearer than the goal, and returns how many there are. */
  private settleNearerThan(goal: number, bound: number): number {
    const { graph, queue, distance } = this;
    let rank = 0;
    for (let here = queue.nextDistance(); here !== NONE; here = queue.nextDistance()) {
      const end = queue.takeAll(here, graph.cityAt, rank);
      if (here === distance[goal]) break;
      while (rank < end) this.settle(rank++, bound);
    }
    return rank;
  }

  private settle(rank: number, bound: number): void {
    const { graph, queue, distance, rankOf } = this;
    const { firstArc, neighbour, arcLength } = this.adjacency;
    const city = graph.cityAt[rank];
    const here = distance[city];
    rankOf[city] = rank;
    graph.distanceAt[rank] = here;

    for (let arc = firstArc[city], end = firstArc[city + 1]; arc < end; arc++) {
      const other = neighbour[arc];
      const length = arcLength[arc];
      const there = distance[other];
      if (there + length === here) {
        const leg = graph.end++;
        graph.tail[leg] = rankOf[other];
        graph.head[leg] = rank;
        graph.length[leg] = length;
      } else if (here + length < there) {
        if (there !== bound) queue.remove(other);
        distance[other] = here + length;
        queue.add(other, here + length);
      }
    }
  }
}
