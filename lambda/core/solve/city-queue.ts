import { MAX_LENGTH, type Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import { LengthSet, NONE } from "./length-set.ts";

/** A bucket queue: one doubly linked list of cities for each distance, with 0 for no city. 8 bytes a city. */
export class CityQueue {
  /** By distance: the first city of its list. */
  private readonly firstAt = new Int32Array(MAX_LENGTH + 1);
  private readonly distances = new LengthSet();

  // The solver's hot loops need `declare` here: see solver.ts.
  /** By city: its neighbours in its list. Entry 0 takes the writes for "no city", which saves a branch. */
  declare private readonly next: Int32Array;
  declare private readonly previous: Int32Array;

  constructor(capacity: Size, region: Region) {
    this.next = region.take(Int32Array, capacity.cities + 1);
    this.previous = region.take(Int32Array, capacity.cities + 1);
  }

  add(city: number, distance: number): void {
    const { firstAt, next, previous } = this;
    const first = firstAt[distance];
    firstAt[distance] = city;
    next[city] = first;
    previous[first] = city;
    previous[city] = 0;
    this.distances.add(distance);
  }

  remove(city: number, distance: number): void {
    const { firstAt, next, previous } = this;
    const before = previous[city];
    const after = next[city];
    previous[after] = before;
    next[before] = after;
    firstAt[distance] = before === 0 ? after : firstAt[distance];
  }

  /**
   * Removes and returns the smallest distance in the queue, or NONE. The caller must then `takeAll` of its cities.
   * There may be none, if all have since moved to a shorter distance.
   */
  nextDistance(): number {
    return this.distances.takeSmallest();
  }

  /** Moves the cities at a distance to `list`, from index `start` on, and returns where they end. */
  takeAll(distance: number, list: Int32Array, start: number): number {
    const { firstAt, next } = this;
    let end = start;
    for (let city = firstAt[distance]; city !== 0; city = next[city]) list[end++] = city;
    firstAt[distance] = 0;
    return end;
  }

  clear(): void {
    for (let distance = this.nextDistance(); distance !== NONE; distance = this.nextDistance()) {
      this.firstAt[distance] = 0;
    }
  }
}
