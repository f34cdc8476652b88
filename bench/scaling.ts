import type { FamilyName } from "../generator/families.ts";
import { STATEMENT } from "../lambda/core/model/limits.ts";
import { generated, inRouteOrder, repeated } from "./inputs.ts";
import type { Rig } from "./rig.ts";
import { median, printTable } from "./table.ts";

const RUNS = 5;
const FAMILIES: FamilyName[] = ["random", "grid", "staircase"];

/** Measures how the time grows from one case of the statement's largest size. */
export async function measureScaling(rig: Rig): Promise<void> {
  const rows: string[][] = [];
  for (const family of FAMILIES) {
    const ofScale = (scale: number): string =>
      generated(rig, family, {
        cases: 1,
        cities: scale * STATEMENT.cities,
        connections: scale * STATEMENT.connections,
      });
    const one = ofScale(1);
    rows.push([`${family}, ten times the cases`, ...(await growth(rig, one, repeated(rig, one, 10)))]);
    rows.push([`${family}, a case ten times the size`, ...(await growth(rig, one, ofScale(10)))]);
  }
  rows.push([
    "cities in route order, a case ten times the size",
    ...(await growth(rig, inRouteOrder(rig, 1), inRouteOrder(rig, 10))),
  ]);
  printTable(
    "Scaling: the time as a multiple of one full-size case's",
    ["input", "C++", "core, warm", "solve, whole process"],
    rows,
  );
}

async function growth(rig: Rig, small: string, large: string): Promise<string[]> {
  const timers = ["timeBaseline", "timeCore", "timeCommand"] as const;
  const multiples: string[] = [];
  for (const timer of timers) {
    const ratios: number[] = [];
    for (let run = 0; run < RUNS; run++) ratios.push((await rig[timer](large)) / (await rig[timer](small)));
    multiples.push(Number.isNaN(ratios[0]) ? "" : median(ratios).toFixed(1));
  }
  return multiples;
}
