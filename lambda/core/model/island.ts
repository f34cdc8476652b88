import { type CaseLimit, MAX_LENGTH, type Size } from "./limits.ts";
import type { Region } from "./region.ts";

/** The ferry's length until one is found: longer than any connection, so that `Math.min` replaces it. */
const NO_FERRY = MAX_LENGTH + 1;

/** Where the parser puts each case. */
export interface CaseSink {
  readonly limit: CaseLimit;
  /** The case being read, or last read. */
  readonly island: Readonly<Island>;
  /** Empties the island, with room for a case that is within the limit. */
  begin(size: Size): void;
}

/** One case, as parallel arrays: connection i joins `from[i]` and `to[i]` and is `length[i]` long. */
export class Island implements Size {
  cities = 0;
  connections = 0;
  /** The length of the shortest direct connection between cities 1 and n. */
  ferry = NO_FERRY;

  // The solver's hot loops need `declare` here: see solve/solver.ts.
  declare readonly capacity: Size;
  declare readonly from: Int32Array;
  declare readonly to: Int32Array;
  declare readonly length: Uint16Array;

  constructor(capacity: Size, region: Region) {
    this.capacity = capacity;
    this.from = region.take(Int32Array, capacity.connections);
    this.to = region.take(Int32Array, capacity.connections);
    this.length = region.take(Uint16Array, capacity.connections);
  }

  reset(cities: number): void {
    this.cities = cities;
    this.connections = 0;
    this.ferry = NO_FERRY;
  }

  /** Whether both ends are cities of this island and the length is allowed. */
  allows(from: number, to: number, length: number): boolean {
    const { cities } = this;
    return from >= 1 && from <= cities && to >= 1 && to <= cities && length >= 1 && length <= MAX_LENGTH;
  }

  connect(from: number, to: number, length: number): void {
    const index = this.connections++;
    this.from[index] = from;
    this.to[index] = to;
    this.length[index] = length;
    // `isElsewhere` is 0 for a connection between cities 1 and n, and 1 for any other. This avoids an `if`, since V8
    // discards optimized code when a rare branch is first taken.
    const isElsewhere = +(from + to !== this.cities + 1) | (+(from !== 1) & +(to !== 1));
    this.ferry = Math.min(this.ferry, length + isElsewhere * NO_FERRY);
  }

  /** Drops all but the first `count` connections. */
  truncate(count: number): void {
    this.connections = count;
  }

  /** Whether a connection joins cities 1 and n directly. The solver needs that ferry to bound every distance. */
  get hasFerry(): boolean {
    return this.ferry !== NO_FERRY;
  }
}
