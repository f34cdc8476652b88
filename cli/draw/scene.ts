import type { Island } from "../../lambda/core/model/island.ts";
import type { Solver } from "../../lambda/core/solve/solver.ts";
import type { RouteView } from "../../lambda/core/solve/trace.ts";
import { counted } from "../command.ts";

// The most of each that stays readable.
const MOST_CITIES = 36;
const MOST_TUNNELS = 90;
const MOST_LABELLED_TUNNELS = 20;
const MOST_LEGS_OF_LARGE_CASE = 14;
const MOST_LISTED_LEGS = 10;

export interface Link {
  readonly from: number;
  readonly to: number;
  /** A gap stands for the middle of a long route. */
  readonly kind: "ferry" | "tunnel" | "gap";
  readonly onRoute: boolean;
  readonly label?: string;
}

/** What to draw of a case. */
export interface Scene {
  readonly title: string;
  readonly notes: string[];
  /** In order along the shore. */
  readonly cities: number[];
  readonly links: Link[];
}

/** Solves the solver's case, and picks as much of it as can be read. */
export function composeScene(solver: Solver, caseNumber: number): Scene {
  const { cities, connections } = solver.island;
  const small = cities <= MOST_CITIES;
  const others = small ? shortestLinks(solver.island) : new Map<string, Link>();
  const route = solver.solve();
  const legs = routeLinks(route, cities, small ? Infinity : MOST_LEGS_OF_LARGE_CASE);
  for (const leg of legs) others.delete(pairOf(leg.from, leg.to));

  const notes = [describeLegs(route)];
  const ferries = [...others.values()].filter(({ kind }) => kind === "ferry");
  let tunnels = [...others.values()].filter(({ kind }) => kind === "tunnel");
  if (!small) {
    notes.push("Too large to draw whole: only cities of the route are shown, in shore order and evenly spaced.");
  } else if (tunnels.length > MOST_TUNNELS) {
    notes.push(`The ${tunnels.length} tunnels off the route are left out.`);
    tunnels = [];
  } else if (tunnels.length > MOST_LABELLED_TUNNELS) {
    notes.push("The lengths of tunnels off the route are left out.");
    tunnels = tunnels.map((tunnel) => ({ ...tunnel, label: undefined }));
  }

  return {
    title: `Case ${caseNumber}: ${cities} cities, ${counted(connections, "connection")}, distance ${route.distance}`,
    notes,
    cities: small
      ? Array.from({ length: cities }, (_, index) => index + 1)
      : [1, ...legs.map(({ to }) => to)].sort((a, b) => a - b),
    links: [...tunnels, ...ferries, ...legs],
  };
}

/** One link for each pair of different cities that has any. */
function shortestLinks(island: Island): Map<string, Link> {
  const links = new Map<string, Link>();
  for (let i = 0; i < island.connections; i++) {
    const [from, to, length] = [island.from[i], island.to[i], island.length[i]];
    if (from === to || Number(links.get(pairOf(from, to))?.label) <= length) continue;
    links.set(pairOf(from, to), {
      from,
      to,
      kind: kindOf(from, to, island.cities),
      onRoute: false,
      label: `${length}`,
    });
  }
  return links;
}

function routeLinks({ cities, legs }: RouteView, cityCount: number, most: number): Link[] {
  const links = Array.from(legs, (length, index): Link => {
    const [from, to] = [cities[index], cities[index + 1]];
    return { from, to, kind: kindOf(from, to, cityCount), onRoute: true, label: `${length}` };
  });
  if (links.length <= most) return links;

  const kept = most / 2 - 1;
  const label = `${links.length - 2 * kept} more legs`;
  const gap: Link = { from: cities[kept], to: cities[links.length - kept], kind: "gap", onRoute: true, label };
  return [...links.slice(0, kept), gap, ...links.slice(-kept)];
}

function describeLegs({ legs }: RouteView): string {
  const longest = legs.toSorted().reverse().subarray(0, MOST_LISTED_LEGS);
  return `${counted(legs.length, "leg")}, longest first: ${longest.join(", ")}${legs.length > longest.length ? ", ..." : ""}`;
}

function kindOf(a: number, b: number, cities: number): "ferry" | "tunnel" {
  return Math.abs(a - b) === 1 || Math.abs(a - b) === cities - 1 ? "ferry" : "tunnel";
}

function pairOf(a: number, b: number): string {
  return `${Math.min(a, b)} ${Math.max(a, b)}`;
}
