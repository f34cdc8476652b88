import { DEFAULT_LIMIT } from "../lambda/core/model/limits.ts";
import { Solver } from "../lambda/core/solve/solver.ts";
import type { RouteView } from "../lambda/core/solve/trace.ts";

/** A case together with a best route. Connection i joins `from[i]` and `to[i]`, and is `length[i]` long. */
export interface SolvedCase {
  readonly cities: number;
  readonly connections: number;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly length: Uint16Array;
  /** Valid until the solver reads its next case. */
  readonly best: RouteView;
}

/** A solver for a command that a deployment cannot stand in for, so that its errors advise no deploy. */
export function newSolverFor(command: string): Solver {
  const solver = new Solver();
  solver.setLimit({ ...DEFAULT_LIMIT, advice: `${command} takes no larger case` });
  return solver;
}

/** Solves the solver's case, for a command that needs its connections too. */
export function solveKeepingConnections(solver: Solver): SolvedCase {
  const { cities, connections, from, to, length } = solver.island;
  // Copied first, since solving overwrites them.
  const copy = { from: from.slice(0, connections), to: to.slice(0, connections), length: length.slice(0, connections) };
  return { cities, connections, ...copy, best: solver.solveInPlace() };
}
