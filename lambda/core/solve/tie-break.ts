import type { Size } from "../model/limits.ts";
import type { Region } from "../model/region.ts";
import { LegWeights } from "./leg-weights.ts";
import type { RouteGraph } from "./route-graph.ts";

/**
 * Narrows a route graph to the routes whose legs, sorted longest first, are lexicographically largest:
 * those with the most legs of the longest length, then of the next, and so on. Each round weighs a few
 * lengths and keeps the heaviest paths.
 * O(m) time a round; 9 bytes a city. docs/algorithm.md bounds the rounds.
 */
export class TieBreak {
  // The solver's hot loops need `declare` here: see solver.ts.
  declare private readonly graph: RouteGraph;
  declare private readonly weights: LegWeights;
  /** By rank: the best score with which a city is reached. */
  declare private readonly score: Float64Array;
  declare private readonly leadsToGoal: Uint8Array;

  constructor(capacity: Size, region: Region, graph: RouteGraph) {
    this.graph = graph;
    this.weights = new LegWeights(graph);
    this.score = region.take(Float64Array, capacity.cities);
    this.leadsToGoal = region.take(Uint8Array, capacity.cities);
  }

  run(): void {
    const { graph, weights } = this;
    const { distanceAt, goal } = graph.ranking;
    this.prune();
    if (this.hasOneRoute()) return;
    weights.start();

    this.score[0] = 0;
    let undecided = distanceAt[goal];
    let someLost = false;
    for (let round = 1; weights.openRound(undecided); round++) {
      if (this.scoreCities()) someLost = true;
      const covered = weights.closeRound(this.score[goal]);
      undecided -= covered;

      // Pruning costs several rounds and only saves time, so it follows rounds 1, 2, 4, 8 and so on,
      // and any round that was wasted on lengths which the best route does not have.
      const isPruningDue = isPowerOfTwo(round) || covered === 0;
      if (isPruningDue && someLost && undecided > 0) {
        this.prune();
        if (this.hasOneRoute()) return;
        weights.survey();
        someLost = false;
      }
    }
  }

  /** Scores every city, and strikes out the legs that lose there. Returns whether any did. */
  private scoreCities(): boolean {
    const { first, end } = this.graph;
    let leg = this.scoreWhileTied(first);
    const someLost = leg < end;
    while (leg < end) leg = this.scoreWhileTied(this.strikeLosers(leg));
    return someLost;
  }

  /** The hot loop. Stops at the first leg that disagrees with another into the same city, or at the end. */
  private readonly scoreWhileTied = (start: number): number => {
    const { tail, head, length, end } = this.graph;
    const { score } = this;
    const { weight } = this.weights;
    let previousCity = 0;
    let previousOffer = 0;
    for (let leg = start; leg < end; leg++) {
      const city = head[leg];
      const offer = score[tail[leg]] + weight[length[leg]];
      score[city] = offer;
      // One branch that is nearly never taken, where `&&` would mispredict at each new city.
      if (+(city === previousCity) & +(offer !== previousOffer)) return leg;
      previousCity = city;
      previousOffer = offer;
    }
    return end;
  };

  /**
   * Decides between all the legs into one city, and returns where they end. The winners move to the
   * front, and copies of the last winner overwrite the rest, so that no other city's legs have to move.
   */
  private readonly strikeLosers = (anyLeg: number): number => {
    const { tail, head, length, first, end } = this.graph;
    const { score } = this;
    const { weight } = this.weights;
    const city = head[anyLeg];
    let start = anyLeg;
    while (start > first && head[start - 1] === city) start--;

    let best = -1;
    let kept = start;
    let leg = start;
    for (; leg < end && head[leg] === city; leg++) {
      const offer = score[tail[leg]] + weight[length[leg]];
      if (offer < best) continue;
      if (offer > best) kept = start;
      best = offer;
      tail[kept] = tail[leg];
      length[kept++] = length[leg];
    }
    for (; kept < leg; kept++) {
      tail[kept] = tail[kept - 1];
      length[kept] = length[kept - 1];
    }
    score[city] = best;
    return leg;
  };

  /** Drops the legs that no longer lead to the goal, and the copies that `strikeLosers` has left. */
  private prune(): void {
    this.graph.first = this.keepLegsToGoal();
  }

  /** Whether the legs of a pruned graph form a single chain, so that no tie is left. */
  private readonly hasOneRoute = (): boolean => {
    const { graph } = this;
    let leg = graph.first + 1;
    while (leg < graph.end && graph.tail[leg] === graph.head[leg - 1]) leg++;
    return leg === graph.end;
  };

  /** Moves the legs that lead to the goal to the end, without their copies. Returns where they start. */
  private readonly keepLegsToGoal = (): number => {
    const { leadsToGoal } = this;
    const { tail, head, length, first, end } = this.graph;
    const { goal } = this.graph.ranking;
    leadsToGoal.fill(0, 0, goal);
    leadsToGoal[goal] = 1;
    let kept = end;
    let lastFrom = goal;
    let lastTo = goal;
    for (let leg = end - 1; leg >= first; leg--) {
      const from = tail[leg];
      const to = head[leg];
      const span = length[leg];
      // Skips a dead end, and a copy of the last leg kept.
      if (leadsToGoal[to] === 0 || (from === lastFrom && to === lastTo)) continue;
      leadsToGoal[from] = 1;
      kept--;
      tail[kept] = lastFrom = from;
      head[kept] = lastTo = to;
      length[kept] = span;
    }
    return kept;
  };
}

function isPowerOfTwo(value: number): boolean {
  return (value & (value - 1)) === 0;
}
