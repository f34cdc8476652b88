import type { Island } from "../model/island.ts";
import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";

/**
 * The connections of each city, as arcs `firstArc[city]` up to `firstArc[city + 1]`.
 * O(n + m) time; 4 bytes a city and 12 a connection.
 */
export class Adjacency {
  readonly firstArc: Int32Array;
  readonly neighbour: Int32Array;
  readonly arcLength: Uint16Array;
  /** Written only so that the compiler keeps the reads of `prefetch`. */
  prefetched = 0;

  constructor(room: Size, region: Region) {
    this.firstArc = region.take(Int32Array, room.cities + 2);
    // One spare arc, which `prefetch` reads for a last city that has none.
    this.neighbour = region.take(Int32Array, 2 * room.connections + 1);
    this.arcLength = region.take(Uint16Array, 2 * room.connections + 1);
  }

  build(island: Island): void {
    this.firstArc.fill(0, 0, island.cities + 2);
    island.connections = this.dropLongConnections(island);
    this.countArcs(island);
    this.sumCounts(island.cities);
    this.placeArcs(island);
  }

  /** Reads the first arc of each listed city, so that their cache misses overlap in place of coming one by one. */
  prefetch(cities: Int32Array, start: number, end: number): void {
    const { firstArc, neighbour, arcLength } = this;
    for (let i = start; i < end; i++) {
      const arc = firstArc[cities[i]];
      this.prefetched = neighbour[arc] ^ arcLength[arc];
    }
  }

  /** A connection as long as the ferry is on no shorter route. Adding the sign bit saves a mispredicted branch. */
  private dropLongConnections({ from, to, length, connections, ferry }: Island): number {
    let kept = 0;
    for (let i = 0; i < connections; i++) {
      const leg = length[i];
      from[kept] = from[i];
      to[kept] = to[i];
      length[kept] = leg;
      kept += (leg - ferry) >>> 31;
    }
    return kept;
  }

  private countArcs({ from, to, connections }: Island): void {
    const { firstArc } = this;
    for (let i = 0; i < connections; i++) {
      firstArc[from[i]]++;
      firstArc[to[i]]++;
    }
  }

  private sumCounts(cities: number): void {
    const { firstArc } = this;
    for (let city = 1; city <= cities + 1; city++) firstArc[city] += firstArc[city - 1];
  }

  /** Fills each city's range from its end, which leaves `firstArc` at its start. */
  private placeArcs({ from, to, length, connections }: Island): void {
    const { firstArc, neighbour, arcLength } = this;
    for (let i = 0; i < connections; i++) {
      const leg = length[i];
      const a = from[i];
      const b = to[i];
      const outward = --firstArc[a];
      neighbour[outward] = b;
      arcLength[outward] = leg;
      const back = --firstArc[b];
      neighbour[back] = a;
      arcLength[back] = leg;
    }
  }
}
