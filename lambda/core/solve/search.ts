import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import { type Adjacency, lengthOf, neighbourOf } from "./adjacency.ts";
import { CityQueue } from "./city-queue.ts";
import { NONE } from "./length-set.ts";
import { OUTSKIRTS_SHARE, Outskirts } from "./outskirts.ts";
import type { Ranking, RouteGraph } from "./route-graph.ts";

/**
 * Dijkstra's search: a short one from the goal, then one from city 1. It ranks the cities as it settles them,
 * and notes every leg that ends a shortest route to one. O(n + m) time; 12 bytes a city and 4 a connection.
 */
export class Search {
  // The solver's hot loops need `declare` here: see solver.ts.
  declare private readonly adjacency: Adjacency;
  declare private readonly graph: RouteGraph;
  declare private readonly ranking: Ranking;
  declare private readonly queue: CityQueue;
  declare private readonly outskirts: Outskirts;
  /** By city: the shortest distance found so far. */
  declare private readonly distance: Uint16Array;
  declare private readonly rankOf: Int32Array;
  /**
   * The noted legs, at 4 bytes each. A leg leads from its tail to its head, and only the tail is stored. As each city
   * is settled, the tails of the legs into it are appended, and the last of them has its bits flipped (`~city`, which
   * is negative) to mark the end of the group. So the k-th group holds the legs into the city of rank k.
   *
   * In the first case of examples/sample.txt, cities 1 to 4 are settled in that order, at distances 0 to 3:
   *
   *     index         0        1     2    3     4    5
   *     tails         unused   ~1    2    ~1    3    ~2
   *     head's rank   0        1     2    2     3    3
   *     leg                    1→2   2→3  1→3   3→4  2→4
   *
   * No leg leads into city 1, so its flip falls on entry 0. Every other city has at least one. A leg's length is the
   * difference between the distances of its ends.
   */
  declare private readonly tails: Int32Array;
  /** How many legs are noted. The last is `tails[legs]`. */
  private legs = 0;
  /** How many cities are settled, which is also the next rank. */
  private settled = 0;
  /** The length to beat. As a city's distance it means "not reached", so no route that long is ever queued. */
  private bound = 0;

  constructor(capacity: Size, region: Region, adjacency: Adjacency, graph: RouteGraph) {
    this.adjacency = adjacency;
    this.graph = graph;
    this.ranking = graph.ranking;
    // `rankOf` shares its bytes with the queue's first array: a city gets its rank only after it has left the queue.
    this.rankOf = region.overlay().take(Int32Array, capacity.cities + 1);
    this.queue = new CityQueue(capacity, region);
    this.outskirts = new Outskirts(capacity, region);
    this.distance = region.take(Uint16Array, capacity.cities + 1);
    this.tails = region.take(Int32Array, capacity.connections + 2);
  }

  /** Returns whether some route to `goal`, the last city, is shorter than `bound`. */
  run(goal: number, bound: number): boolean {
    const { ranking, outskirts, distance } = this;
    this.bound = bound;
    const cities = goal;

    // The short search from the goal finds the outskirts.
    outskirts.clear();
    this.startAt(goal, cities);
    const radius = this.spreadTowards(1, Math.floor(cities / OUTSKIRTS_SHARE));
    outskirts.learn(ranking, this.settled, radius, cities);

    // The main search stops short of the goal's distance. Of the cities at that distance, only the goal is settled.
    this.startAt(1, cities);
    this.spreadTowards(goal, cities);
    if (distance[goal] === bound) return false;
    ranking.goal = this.settled;
    ranking.cityAt[ranking.goal] = goal;
    this.settle(ranking.goal + 1, distance[goal]);
    return true;
  }

  /** Decodes `tails` into the graph. That overwrites the adjacency, whose bytes the graph shares. */
  readonly writeLegs = (): void => {
    const { graph, tails, legs, rankOf } = this;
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
  };

  private startAt(city: number, cities: number): void {
    this.legs = 0;
    this.settled = 0;
    this.distance.fill(this.bound, 1, cities + 1);
    this.distance[city] = 0;
    this.queue.clear();
    this.queue.add(city, 0);
  }

  /** Settles up to `most` cities that are nearer than city `to`. Returns the distance at which it stopped. */
  private readonly spreadTowards = (to: number, most: number): number => {
    const { adjacency, queue, outskirts, distance, bound } = this;
    const { cityAt } = this.ranking;
    let nextMeeting = 1;
    for (let here = queue.nextDistance(); here !== NONE; here = queue.nextDistance()) {
      const end = queue.takeAll(here, cityAt, this.settled);
      if (here === distance[to] || end > most) return here;
      adjacency.prefetch(cityAt, this.settled, end);
      this.settle(end, here);
      // `meet` reads all of the outskirts, so it is called only each time the settled cities have doubled.
      if (end >= nextMeeting) {
        outskirts.meet(distance);
        nextMeeting = 2 * end;
      }
    }
    return bound;
  };

  /** Settles the cities that wait in the ranking up to `end`, which are all at distance `here`. */
  private readonly settle = (end: number, here: number): void => {
    const { queue, outskirts, distance, rankOf, tails, bound } = this;
    const { cityAt, distanceAt } = this.ranking;
    const { firstArc, arcs } = this.adjacency;
    let { legs, settled } = this;
    for (let waiting = settled; waiting < end; waiting++) {
      const city = cityAt[waiting];
      if (!outskirts.admits(city, here)) continue;
      rankOf[city] = settled;
      cityAt[settled] = city;
      distanceAt[settled++] = here;

      for (let arc = firstArc[city], lastArc = firstArc[city + 1] - 1; arc <= lastArc; arc++) {
        const other = neighbourOf(arcs, arc);
        const length = lengthOf(arcs, arc);
        const there = distance[other];
        // Noted either way and kept only if it ends a shortest route, since a branch here would be mispredicted.
        tails[legs + 1] = other;
        legs += +(there + length === here);
        if (here + length < there) {
          if (there !== bound) queue.remove(other, there);
          distance[other] = here + length;
          queue.add(other, here + length);
        }
      }
      tails[legs] = ~tails[legs];
    }
    this.legs = legs;
    this.settled = settled;
  };
}
