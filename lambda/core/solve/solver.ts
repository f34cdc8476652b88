import { type CaseSink, Island } from "../model/island.ts";
import { type CaseLimit, DEFAULT_LIMIT, fits, type Size, STATEMENT } from "../model/limits.ts";
import { Region } from "../model/region.ts";
import { Adjacency } from "./adjacency.ts";
import { Ranking, RouteGraph } from "./route-graph.ts";
import { Search } from "./search.ts";
import { TieBreak } from "./tie-break.ts";
import { type RouteView, Trace } from "./trace.ts";

/**
 * Solves one case at a time in the same arrays: call `begin`, fill `island`, call `solveInPlace`, and repeat.
 *
 * It starts with room for the statement's largest case. For a larger one it grows straight to the limit, because that
 * takes less memory than growing in steps: a page is not resident until it is written, while an outgrown array stays
 * resident until the next full garbage collection.
 *
 * This folder has two rules for hot loops:
 *
 * 1. A function that makes a long pass has only its `return` after that loop. V8 optimizes such a loop during its first
 *    run, when any code after it has not run yet, and would then discard the optimized code on reaching that code, in
 *    every call. `settle` and `strikeLosers` may go on: they are called for each distance or city, so their first calls
 *    are short, and have run to the end by the time that V8 optimizes them.
 *
 * 2. A hot loop is an arrow function in a field, and reaches its arrays from `this`, through fields that are written
 *    once. V8 then takes the arrays for constants, and builds their addresses and lengths into the loop's code, which
 *    saves a fifth of the time. Neither half gains anything alone:
 *    - An arrow function belongs to one instance, so its `this` is a constant. A method's is not.
 *    - A field that the constructor sets has `declare`. Without that it is first set to undefined, which is a write.
 *    The gain lasts while the process has called `layOut` once. Later arrays get ordinary code, compiled anew.
 */
export class Solver implements CaseSink {
  private caseLimit = DEFAULT_LIMIT;
  private phases = layOut(STATEMENT);
  /** The first arrays, for `shrink` to go back to. Unset without `canShrink`, so that `grow` lets them be freed. */
  private readonly usualPhases?: Phases;
  /** The larger arrays that `shrink` let go of. They are used again if the garbage collector has not freed them. */
  private releasedPhases?: WeakRef<Phases>;

  constructor({ canShrink = false }: { canShrink?: boolean } = {}) {
    if (canShrink) this.usualPhases = this.phases;
  }

  get limit(): CaseLimit {
    return this.caseLimit;
  }

  setLimit(limit: CaseLimit): void {
    this.caseLimit = limit;
  }

  get island(): Readonly<Island> {
    return this.phases.island;
  }

  begin(size: Size): void {
    if (!fits(size, this.island.capacity)) this.grow(size);
    this.island.reset(size.cities);
  }

  /** With `canShrink`, between cases: goes back to the first arrays, so that any larger ones can be freed. */
  shrink(): void {
    if (!this.usualPhases || this.phases === this.usualPhases) return;
    this.releasedPhases = new WeakRef(this.phases);
    this.phases = this.usualPhases;
  }

  /** Solves the island, which must have a ferry from 1 to n. This overwrites the island's connections. */
  solveInPlace(): RouteView {
    const { island, adjacency, search, tieBreak, trace } = this.phases;
    adjacency.build();
    // A single leg beats every other route of its length, so only shorter routes matter.
    if (!search.run(island.cities, island.ferry)) return trace.ferryOf(island);
    search.writeLegs();
    tieBreak.run();
    return trace.anyRoute();
  }

  private grow(size: Size): void {
    const released = this.releasedPhases?.deref();
    this.phases = released && fits(size, released.island.capacity) ? released : layOut(this.limit);
  }
}

/** The steps of solving a case, each with its arrays. */
interface Phases {
  readonly island: Island;
  readonly adjacency: Adjacency;
  readonly search: Search;
  readonly tieBreak: TieBreak;
  readonly trace: Trace;
}

/**
 * Lays out all arrays in two buffers. Each phase writes over the arrays that no later phase reads. For n cities and
 * m connections, these are the bytes in use, from the start of each buffer, with * on what the phase writes:
 *
 *     phase       front buffer                               back buffer
 *     parse       island 10m *
 *     build       island 10m                                 adjacency 4n + 12m *
 *     search      ranking 6n *   search 12.1n + 4m *         adjacency 4n + 12m
 *     writeLegs   ranking 6n     search 12.1n + 4m           route graph 10m *
 *     tie-break   ranking 6n     scores 9n *                 route graph 10m *
 *     trace       ranking 6n     scores 9n   route ≤ 6n *    route graph 10m
 *
 * No cell of that table needs more than 21 bytes a city (front, trace) or 12 a connection (back, build). So each buffer
 * gets 24n + 12m + 128 bytes: the 21 is rounded up, and 128 covers the arrays' spare entries and their alignment.
 * For the statement's largest case that is 6.0 MB a buffer, of which 3.0 MB in front and 4.0 MB at the back are ever
 * written. The other pages take no memory.
 */
function layOut(capacity: Size): Phases {
  const bytes = 24 * capacity.cities + 12 * capacity.connections + 128;
  const front = new Region(new ArrayBuffer(bytes));
  const back = new Region(new ArrayBuffer(bytes));

  // An `overlay` leaves its bytes to be taken again by the lines after it.
  const island = new Island(capacity, front.overlay());
  const adjacency = new Adjacency(capacity, back.overlay(), island);
  const ranking = new Ranking(capacity, front);
  const graph = new RouteGraph(capacity, back, ranking);
  const search = new Search(capacity, front.overlay(), adjacency, graph);
  const tieBreak = new TieBreak(capacity, front, graph);
  const trace = new Trace(capacity, front, graph);
  return { island, adjacency, search, tieBreak, trace };
}
