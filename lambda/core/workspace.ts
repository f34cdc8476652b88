import type { Island } from "./island.ts";
import { type CaseLimit, DEFAULT_LIMIT, fits, roomFor, type Size } from "./limits.ts";
import { Output } from "./output.ts";
import { type RouteView, Solver } from "./solver.ts";

/** Memory for one case at a time. It grows on demand, and is reused from case to case and file to file. */
export class Workspace {
  readonly limit: CaseLimit;
  readonly output = new Output();
  private solver: Solver;

  constructor(limit: CaseLimit = DEFAULT_LIMIT) {
    this.limit = limit;
    this.solver = new Solver(roomFor({ cities: 0, connections: 0 }, limit));
  }

  get island(): Island {
    return this.solver.island;
  }

  /** Empties the island, with room for a case that is within the limit. */
  begin(size: Size): void {
    if (!fits(size, this.island.room)) this.solver = new Solver(roomFor(size, this.limit));
    this.island.reset(size.cities);
  }

  /** Solves the island, and uses up its connections. */
  solve(): RouteView {
    return this.solver.solve();
  }
}
