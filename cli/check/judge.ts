import type { Island } from "../../lambda/core/model/island.ts";
import type { Solver } from "../../lambda/core/solve/solver.ts";
import type { OutputReader } from "./output-reader.ts";
import { Rejection } from "./verdicts.ts";

/** Reads the route for the solver's case, and throws a Rejection unless it is optimal. */
export async function judgeRoute(reader: OutputReader, solver: Solver): Promise<void> {
  const route = await readRoute(reader, solver.island.cities);
  const legs = legsOf(route, solver.island);
  const best = solver.solve();

  const distance = legs.reduce((sum, leg) => sum + leg, 0);
  if (distance > best.distance)
    throw wrong(`too long: the route's length is ${distance}, and the shortest is ${best.distance}`);

  const found = legs.sort().reverse();
  const wanted = best.legs.toSorted().reverse();
  const place = found.findIndex((leg, index) => leg !== wanted[index]);
  if (distance < best.distance || found[place] > wanted[place]) throw new Error("the route beats the checker's own");
  if (place >= 0) {
    throw wrong(
      `loses the tie-break at leg ${place + 1}, counting from the longest: it is ${found[place]}, and the best route's is ${wanted[place]}`,
    );
  }
}

async function readRoute(reader: OutputReader, cities: number): Promise<number[]> {
  const count = await reader.number("the number of cities on the route");
  if (count < 2 || count > cities) throw wrong(`a route has 2 to ${cities} cities, found ${count}`);

  const route = new Set<number>();
  while (route.size < count) {
    const city = await reader.number(`city ${route.size + 1} of ${count}`);
    if (city < 1 || city > cities) throw wrong(`there is no city ${city}`);
    if (route.has(city)) throw wrong(`the route visits city ${city} twice`);
    route.add(city);
  }
  const stops = [...route];
  if (stops[0] !== 1) throw wrong(`the route starts in city ${stops[0]}, not in city 1`);
  if (stops[count - 1] !== cities) throw wrong(`the route ends in city ${stops[count - 1]}, not in city ${cities}`);
  return stops;
}

/** The length of each leg: of parallel connections, the shortest. */
function legsOf(route: number[], { from, to, length, cities, connections }: Island): Uint16Array {
  const placeOf = new Int32Array(cities + 1).fill(-2);
  for (const [place, city] of route.entries()) placeOf[city] = place;

  const legs = new Uint16Array(route.length - 1);
  for (let i = 0; i < connections; i++) {
    if (Math.abs(placeOf[from[i]] - placeOf[to[i]]) !== 1) continue;
    const leg = Math.min(placeOf[from[i]], placeOf[to[i]]);
    if (legs[leg] === 0 || length[i] < legs[leg]) legs[leg] = length[i];
  }
  const missing = legs.indexOf(0);
  if (missing >= 0) throw wrong(`no such connection between cities ${route[missing]} and ${route[missing + 1]}`);
  return legs;
}

function wrong(reason: string): Rejection {
  return new Rejection("wrong answer", reason);
}
