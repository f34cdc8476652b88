import { MAX_LENGTH } from "../model/limits.ts";
import { LengthSet, NONE } from "./length-set.ts";
import type { RouteGraph } from "./route-graph.ts";

/** A radix is at least 2, so no more digits fit in a safe integer. */
const MOST_DIGITS = 52;

/**
 * Chooses the lengths that each round of the tie-break decides, longest first, and gives each a weight. A route's
 * score is the sum of its legs' weights: a mixed-radix number with one digit for each length, which counts the legs of
 * that length. A radix is one more than the most legs of its length that a route can have, so digits never carry, and
 * a higher score means a lexicographically better route.
 *
 * Say a route can have one leg of length 9, two of length 5 and four of length 2. The radices are then 2, 3 and 5, and
 * the weights 15, 5 and 1. A single leg of 9 outweighs all the others together, which score at most 2 × 5 + 4 = 14.
 */
export class LegWeights {
  // The solver's hot loops need `declare` here: see solver.ts.
  declare private readonly graph: RouteGraph;
  /** By length: what a leg adds to a score. Zero for every length outside the open round. */
  readonly weight = new Float64Array(MAX_LENGTH + 1);

  /** The lengths that no round has decided yet. Each is held as MAX_LENGTH - length, so the longest comes out first. */
  private readonly waiting = new LengthSet();
  private shortestDecided = MAX_LENGTH;
  /** By digit: the open round's lengths. */
  private readonly lengths = new Uint16Array(MOST_DIGITS);
  /** By digit: the product of the radices up to and including its own. */
  private readonly productUpTo = new Float64Array(MOST_DIGITS);
  private count = 0;

  /** By waiting length: the most legs of that length that do not overlap. Zero for every other length. */
  private readonly disjoint = new Uint16Array(MAX_LENGTH + 1);
  /** By waiting length: the distance from city 1 at which the last of those legs ends. */
  private readonly takenUntil = new Uint16Array(MAX_LENGTH + 1);

  constructor(graph: RouteGraph) {
    this.graph = graph;
  }

  start(): void {
    this.shortestDecided = MAX_LENGTH;
    this.survey();
  }

  /**
   * Finds the undecided lengths. A leg covers an interval of distances and a route's legs do not overlap,
   * so a route has no more legs of a length than there are disjoint ones, which a greedy pass counts.
   */
  survey(): void {
    const { waiting } = this;
    for (let member = waiting.takeSmallest(); member !== NONE; member = waiting.takeSmallest()) {
      this.forget(MAX_LENGTH - member);
    }
    this.countDisjointLegs();
  }

  private readonly countDisjointLegs = (): void => {
    const { head, length, first, end } = this.graph;
    const { distanceAt } = this.graph.ranking;
    const { waiting, disjoint, takenUntil, shortestDecided } = this;
    for (let leg = first; leg < end; leg++) {
      const span = length[leg];
      const arrival = distanceAt[head[leg]];
      if (arrival - span < takenUntil[span] || span >= shortestDecided) continue;
      if (disjoint[span]++ === 0) waiting.add(MAX_LENGTH - span);
      takenUntil[span] = arrival;
    }
  };

  /**
   * Gives weights to as many lengths as one score can count. `undecided` is the part of the distance that earlier
   * rounds' lengths do not cover. Returns false if no length fits into that, which ends the tie-break.
   */
  openRound(undecided: number): boolean {
    const { waiting, weight, lengths, productUpTo } = this;
    // Every score is below the product of the radices, which stays exact in a double.
    let product = 1;
    this.count = 0;
    for (let member = waiting.takeSmallest(); member !== NONE; member = waiting.takeSmallest()) {
      const length = MAX_LENGTH - member;
      const radix = Math.min(this.disjoint[length], Math.floor(undecided / length)) + 1;
      if (product * radix > Number.MAX_SAFE_INTEGER) {
        waiting.add(member);
        break;
      }
      this.forget(length);
      this.shortestDecided = length;
      if (radix === 1) continue;
      product *= radix;
      productUpTo[this.count] = product;
      lengths[this.count++] = length;
    }
    // A digit's weight is the product of the radices after its own.
    for (let digit = 0; digit < this.count; digit++) weight[lengths[digit]] = product / productUpTo[digit];
    return this.count > 0;
  }

  /** Clears the weights. Takes the best route's score, and returns the distance that the round's lengths cover on that route. */
  closeRound(score: number): number {
    const { weight, lengths } = this;
    let rest = score;
    let covered = 0;
    for (let digit = 0; digit < this.count; digit++) {
      const length = lengths[digit];
      const legs = Math.floor(rest / weight[length]);
      rest -= legs * weight[length];
      covered += legs * length;
      weight[length] = 0;
    }
    return covered;
  }

  private forget(length: number): void {
    this.disjoint[length] = 0;
    this.takenUntil[length] = 0;
  }
}
