import { MAX_LENGTH, type Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import type { RouteGraph } from "./route-graph.ts";

/** The most legs that two rival routes may have between them since they parted. */
const REACH = 8;
/** How many cities may stay undecided, beyond one in eight. */
const PATIENCE = 16;
const UNDECIDED = -1;

/**
 * Most ties are between routes that parted only a few legs ago. Comparing just those legs decides them, and
 * leaves far less for the rounds of the tie-break. O(m) time; 4 bytes a city.
 */
export class NearTies {
  private readonly graph: RouteGraph;
  /** By rank: where the only leg left into a city starts, or UNDECIDED. */
  private readonly previous: Int32Array;
  /** By length: how many more such legs one rival has than the other. Zero between comparisons. */
  private readonly surplus = new Int8Array(MAX_LENGTH + 1);
  private readonly lengths = new Uint16Array(REACH);
  private kept = 0;

  constructor(room: Size, region: Region, graph: RouteGraph) {
    this.graph = graph;
    this.previous = region.take(Int32Array, room.cities);
  }

  /** Drops each leg that is no better than a near rival. */
  run(): void {
    const { graph } = this;
    const stop = this.dropLosers();
    if (this.kept === stop) return;
    for (const array of [graph.tail, graph.head, graph.length]) array.copyWithin(this.kept, stop, graph.end);
    graph.end -= stop - this.kept;
  }

  /** Returns where it stopped. An undecided city makes more of them, so it gives up once they are common. */
  private dropLosers(): number {
    const { previous } = this;
    const { tail, head, length, end } = this.graph;
    this.kept = 0;
    let leg = 0;
    for (let city = 0, undecided = 0; leg < end && undecided <= PATIENCE + (city >> 3); leg++) {
      const from = tail[leg];
      if (head[leg] !== city) {
        city = head[leg];
        previous[city] = from;
      } else if (previous[city] !== UNDECIDED) {
        const lead = this.compare(city, from, previous[city]);
        if (lead === undefined) undecided++;
        else if (lead < 0) continue;
        else this.kept--;
        previous[city] = lead === undefined ? UNDECIDED : from;
      }
      tail[this.kept] = from;
      head[this.kept] = city;
      length[this.kept++] = length[leg];
    }
    return leg;
  }

  /**
   * Positive if the best route to a city by way of `ours` beats that by way of `theirs`, and undefined if they
   * did not part nearby. A full tie goes to the lower rank, so that neighbours' routes stay together.
   */
  private compare(city: number, ours: number, theirs: number): number | undefined {
    const { previous, lengths, surplus } = this;
    let legs = 0;
    let a = ours;
    let b = theirs;
    this.count(legs++, a, city, 1);
    this.count(legs++, b, city, -1);
    while (a !== b && legs < REACH) {
      const later = Math.max(a, b);
      const before = previous[later];
      if (before === UNDECIDED) break;
      this.count(legs++, before, later, later === a ? 1 : -1);
      if (later === a) a = before;
      else b = before;
    }

    let lead = theirs - ours;
    for (let longest = 0; legs > 0; ) {
      const length = lengths[--legs];
      if (length > longest && surplus[length] !== 0) {
        longest = length;
        lead = surplus[length];
      }
      surplus[length] = 0;
    }
    return a === b ? lead : undefined;
  }

  private count(index: number, from: number, to: number, sign: number): void {
    const { distanceAt } = this.graph.ranking;
    const length = distanceAt[to] - distanceAt[from];
    this.lengths[index] = length;
    this.surplus[length] += sign;
  }
}
