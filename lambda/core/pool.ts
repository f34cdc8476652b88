import { FileSolver } from "./file-solver.ts";

/** The collector may take back every idle solver but this one: V8 would drop the hot loops' code with the last. */
let kept: FileSolver | undefined;
const others: WeakRef<FileSolver>[] = [];

/** Lends out a solver, which is costly to make. It goes back at its first size, of 13 MiB. */
export function borrow(): [FileSolver, giveBack: () => void] {
  while (!kept && others.length > 0) kept = others.pop()?.deref();
  const lent = kept ?? new FileSolver();
  const { phases } = lent.solver;
  kept = undefined;
  const giveBack = (): void => {
    lent.solver.phases = phases;
    if (kept) others.push(new WeakRef(kept));
    kept = lent;
  };
  return [lent, giveBack];
}
