import type { Island } from "../model/island.ts";
import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";

/** An arc is a 32-bit neighbour and a 16-bit length side by side, so that it costs one cache miss and not two. */
const ARC_BYTES = 6;

/**
 * How many connections a hot loop takes in one call. In one long call V8 would optimize only the running loop, and it
 * discards that kind of code at each full garbage collection.
 */
const BATCH_SIZE = 2 ** 13;

/**
 * The connections of each city, in compressed sparse rows. A connection is two arcs, one from each end, and a city's
 * arcs are those from `firstArc[city]` up to `firstArc[city + 1]`.
 * O(n + m) time; 4 bytes a city and 12 a connection.
 */
export class Adjacency {
  // The solver's hot loops need `declare` here: see solver.ts.
  declare private readonly island: Island;
  declare readonly firstArc: Int32Array;
  declare readonly arcs: DataView;
  /** Nobody reads this. `prefetch` writes it, or V8 would remove that loop's reads as dead code. */
  prefetched = 0;

  constructor(capacity: Size, region: Region, island: Island) {
    this.island = island;
    this.firstArc = region.take(Int32Array, capacity.cities + 2);
    // One spare arc, which `prefetch` reads for a last city that has none.
    const { buffer, byteOffset, length } = region.take(Uint8Array, (2 * capacity.connections + 1) * ARC_BYTES);
    this.arcs = new DataView(buffer, byteOffset, length);
  }

  /** Builds the arcs from the island, whose connections it reorders and drops on the way. */
  build(): void {
    const { island } = this;
    this.firstArc.fill(0, 0, island.cities + 2);
    let kept = 0;
    for (let start = 0; start < island.connections; start += BATCH_SIZE) kept = this.countArcs(start, kept);
    island.truncate(kept);
    this.sumCounts(island.cities);
    for (let start = 0; start < island.connections; start += BATCH_SIZE) this.placeArcs(start);
  }

  /** Reads the first arc of each listed city, so that their cache misses overlap in place of coming one by one. */
  readonly prefetch = (cities: Int32Array, start: number, end: number): void => {
    const { firstArc, arcs } = this;
    for (let i = start; i < end; i++) this.prefetched = lengthOf(arcs, firstArc[cities[i]]);
  };

  /**
   * Moves a batch's connections that are shorter than the ferry to the front, and counts each city's into `firstArc`.
   * No other connection can be on a route that beats the ferry. Returns how many are kept so far, in all batches.
   */
  private readonly countArcs = (start: number, keptBefore: number): number => {
    const { from, to, length, connections, ferry } = this.island;
    const { firstArc } = this;
    const end = Math.min(connections, start + BATCH_SIZE);
    let kept = keptBefore;
    for (let i = start; i < end; i++) {
      const a = from[i];
      const b = to[i];
      const leg = length[i];
      // 1 or 0, where a branch would often be mispredicted.
      const isKept = +(leg < ferry);
      firstArc[a] += isKept;
      firstArc[b] += isKept;
      from[kept] = a;
      to[kept] = b;
      length[kept] = leg;
      kept += isKept;
    }
    return kept;
  };

  /** Turns each city's count into the end of its range of arcs. */
  private readonly sumCounts = (cities: number): void => {
    const { firstArc } = this;
    for (let city = 1; city <= cities + 1; city++) firstArc[city] += firstArc[city - 1];
  };

  /** Places a batch's arcs. Each city's range fills from its end, so the last batch leaves `firstArc` at its start. */
  private readonly placeArcs = (start: number): void => {
    const { from, to, length, connections } = this.island;
    const { firstArc, arcs } = this;
    const end = Math.min(connections, start + BATCH_SIZE);
    for (let i = start; i < end; i++) {
      const a = from[i];
      const b = to[i];
      const leg = length[i];
      setArc(arcs, --firstArc[a], b, leg);
      setArc(arcs, --firstArc[b], a, leg);
    }
  };
}

export function neighbourOf(arcs: DataView, arc: number): number {
  return arcs.getInt32(arc * ARC_BYTES, true);
}

export function lengthOf(arcs: DataView, arc: number): number {
  return arcs.getUint16(arc * ARC_BYTES + 4, true);
}

function setArc(arcs: DataView, arc: number, neighbour: number, length: number): void {
  arcs.setInt32(arc * ARC_BYTES, neighbour, true);
  arcs.setUint16(arc * ARC_BYTES + 4, length, true);
}
