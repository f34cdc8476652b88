import { LengthSet, NONE } from "./length-set.ts";
import { MAX_LENGTH } from "./limits.ts";

/**
 * A bucket queue: one doubly linked list of cities for each distance. Node 0 ends every list, nodes
 * 1 to n are the cities, and the heads of the lists follow them. 8 bytes a city.
 */
export class CityQueue {
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly firstHead: number;
  private readonly distances = new LengthSet();

  constructor(cities: number) {
    this.firstHead = cities + 1;
    this.next = new Int32Array(this.firstHead + MAX_LENGTH + 1);
    this.previous = new Int32Array(this.firstHead);
  }

  add(city: number, distance: number): void {
    const { next, previous } = this;
    const head = this.firstHead + distance;
    const first = next[head];
    next[city] = first;
    previous[first] = city;
    next[head] = city;
    previous[city] = head;
    this.distances.add(distance);
  }

  remove(city: number): void {
    const { next, previous } = this;
    next[previous[city]] = next[city];
    previous[next[city]] = previous[city];
  }

  /** The next distance that has had a city, or NONE. Follow it with `takeAll`. */
  nextDistance(): number {
    return this.distances.takeSmallest();
  }

  /** Moves the cities at a distance to `list`, from index `end` on, and returns the new end. */
  takeAll(distance: number, list: Int32Array, end: number): number {
    const { next } = this;
    const head = this.firstHead + distance;
    for (let city = next[head]; city !== 0; city = next[city]) list[end++] = city;
    next[head] = 0;
    return end;
  }

  clear(): void {
    for (let distance = this.nextDistance(); distance !== NONE; distance = this.nextDistance()) {
      this.next[this.firstHead + distance] = 0;
    }
  }
}
