import type { Island } from "./island.ts";
import { type CaseLimit, DEFAULT_LIMIT, fits, type Size, STATEMENT } from "./limits.ts";
import { Output } from "./output.ts";
import { type RouteView, Solver } from "./solver.ts";

/**
 * Memory for one case at a time, reused from case to case and file to file. It has room for the
 * statement's largest case, and grows to the limit in one step: a page takes no memory until it is
 * written, while an outgrown array stays resident until the next full collection.
 */
export class Workspace {
  readonly limit: CaseLimit;
  readonly output = new Output();
  private solver = new Solver(STATEMENT);

  constructor(limit: CaseLimit = DEFAULT_LIMIT) {
    this.limit = limit;
  }

  get island(): Island {
    return this.solver.island;
  }

  /** Empties the island, with room for a case that is within the limit. */
  begin(size: Size): void {
    if (!fits(size, this.island.room)) this.solver = new Solver(this.limit);
    this.island.reset(size.cities);
  }

  /** Solves the island, and uses up its connections. */
  solve(): RouteView {
    return this.solver.solve();
  }
}
