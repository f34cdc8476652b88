import { MAX_LENGTH } from "../lambda/core/model/limits.ts";
import { range } from "./random.ts";
import type { Sketch } from "./sketch.ts";

/** The longest route that still beats the default ferry from 1 to n. */
const LONGEST_ROUTE = MAX_LENGTH - 1;

/** The most distinct lengths that fit that route: 1 + ... + 315 = 49,770. */
const MOST_LENGTHS = 315;

/** A random link may repeat a pair or be a loop, so filling a case takes more tries than it has links. */
const TRIES_PER_LINK = 2;

/** A grid's corner has a link across, a link down, and a diagonal half of the time. */
const LINKS_PER_CORNER = 2.5;
/** The share of the longest route that a walk across a large grid takes, on average. */
const GRID_ROUTE_SHARE = 7 / 8;
/** A grid that is fewer blocks across than this gets no longer blocks, so that their lengths still repeat. */
const FULL_GRID_BLOCKS = 600;

/** The mean distance between a road's stops, unless the road would then be longer than a route can be. */
const STOP_SPACING = 50;
/** A road's link passes over at most one stop in this many, or `LEAST_REACH` stops if that is more. */
const STOPS_PER_REACH = 160;
const LEAST_REACH = 4;

/** One city in this many lies on a knockout's detour, for each unit of its spacing. */
const CITIES_PER_DETOUR = 50;
/** The most steps that a lane takes beyond the lengths which all lanes share. See `photoFinish`. */
const MOST_EXTRAS = 4;

/** Links between random cities. City n hangs on long ferries, so that the search meets it late. */
export function scatter(sketch: Sketch, longest: number): void {
  const { cities, random } = sketch;
  for (let city = 1; city < cities - 1; city++) sketch.link(city, city + 1, random.between(1, longest));
  sketch.link(cities - 1, cities, 2 * longest);
  for (let tries = TRIES_PER_LINK * sketch.spareLinks; tries > 0 && sketch.spareLinks > 0; tries--) {
    sketch.link(random.between(1, cities - 1), random.between(1, cities - 1), random.between(1, longest));
  }
}

/** A street plan from corner to corner. A diagonal is as long as the two sides that it cuts. */
export function grid(sketch: Sketch): void {
  const { cities, random } = sketch;
  const cornerCount = Math.max(2, Math.min(cities, sketch.spareLinks / LINKS_PER_CORNER));
  const rows = Math.floor(Math.sqrt(cornerCount));
  const columns = Math.floor(cornerCount / rows);
  const meanBlock = (GRID_ROUTE_SHARE * LONGEST_ROUTE) / Math.max(FULL_GRID_BLOCKS, rows + columns);
  const longestBlock = Math.floor(2 * meanBlock);
  const widths = range(1, columns).map(() => random.between(1, longestBlock));
  const heights = range(1, rows).map(() => random.between(1, longestBlock));
  const corners = [1, ...sketch.take(rows * columns - 2), cities];

  const linkAll = (down: number, across: number): void => {
    for (let row = 0; row + down < rows; row++) {
      for (let column = 0; column + across < columns; column++) {
        if (down && across && random.between(0, 1)) continue;
        const corner = row * columns + column;
        sketch.link(
          corners[corner],
          corners[corner + down * columns + across],
          down * heights[row] + across * widths[column],
        );
      }
    }
  };
  linkAll(0, 1);
  linkAll(1, 0);
  linkAll(1, 1);
}

/** Cities along one road, each link as long as the stretch that it covers: every forward walk ties. */
export function road(sketch: Sketch): void {
  const { cities, random } = sketch;
  const end = Math.min(LONGEST_ROUTE, STOP_SPACING * cities);
  const stops = [1, ...sketch.take(cities), cities];
  const places = [0, ...range(3, cities).map(() => random.between(1, end - 1)), end].sort((a, b) => a - b);
  const reach = Math.max(LEAST_REACH, Math.floor(cities / STOPS_PER_REACH));
  for (const direction of [-1, 1]) {
    for (let stop = 0; stop < cities; stop++) {
      const other = Math.max(0, Math.min(cities - 1, stop + direction * random.between(1, reach)));
      sketch.link(stops[stop], stops[other], Math.abs(places[other] - places[stop]));
    }
  }
}

/** One lane, as wide as the cities allow, with a step of each length from 1 up. */
export function staircase(sketch: Sketch): void {
  const steps = sketch.random.shuffled(range(1, Math.min(MOST_LENGTHS, Math.ceil(sketch.cities / 2))));
  weave(sketch, [lane(sketch, steps, Math.floor(sketch.spareCities / (steps.length - 1)))]);
}

/** One lane of unit steps, as long as a route can be. */
export function ladder(sketch: Sketch): void {
  const steps = new Array<number>(Math.min(LONGEST_ROUTE, Math.max(2, Math.floor(sketch.cities / 2)))).fill(1);
  weave(sketch, [lane(sketch, steps, Math.floor(sketch.spareCities / (steps.length - 1)))]);
}

/**
 * Lanes that tie, with detours that split a step in two and lose: every length has real losers. With a
 * `spacing` between the steps' lengths, the detours fill the gaps with lengths that no best route has. In
 * wide lanes, rival routes part too far back to be compared directly.
 */
export function knockout(sketch: Sketch, spacing: number, width = 2): void {
  const { random } = sketch;
  const detours = sketch.take(Math.floor((sketch.spareCities * spacing) / CITIES_PER_DETOUR));
  const lanes = rivalLanes(sketch, spacing, [[]], width);
  for (const city of detours) {
    const { steps, layers } = random.pick(lanes);
    const step = random.between(0, steps.length - 1);
    const split = random.between(1, spacing);
    sketch.link(layers[step][0], city, steps[step] - split);
    sketch.link(city, layers[step + 1][0], split);
  }
  weave(sketch, lanes);
}

/** Lanes that tie on every length but the very shortest. */
export function photoFinish(sketch: Sketch): void {
  // Each set adds up to 6, so all lanes are equally long.
  const extras = [
    [2, 2, 2],
    [1, 1, 2, 2],
    [1, 2, 3],
    [1, 1, 1, 3],
  ];
  weave(sketch, rivalLanes(sketch, 1, extras));
}

/** Layers of cities from 1 to n, with the length of the step after each. */
interface Lane {
  readonly steps: readonly number[];
  readonly layers: readonly number[][];
}

function lane(sketch: Sketch, steps: readonly number[], width: number): Lane {
  return { steps, layers: [[1], ...steps.slice(1).map(() => sketch.take(width)), [sketch.cities]] };
}

/** Narrow lanes that each take the multiples of `spacing`, and one set of extras, in an order of their own. */
function rivalLanes(sketch: Sketch, spacing: number, extras: readonly number[][], width = 2): Lane[] {
  // The lengths must add up to no more than the longest route, and a small case needs cities for several lanes.
  const count = Math.min(MOST_LENGTHS / Math.sqrt(spacing), Math.sqrt(2 * sketch.spareCities));
  const lengths = range(1, Math.floor(count)).map((multiple) => multiple * spacing);
  const lanes: Lane[] = [];
  do {
    const steps = sketch.random.shuffled([...lengths, ...sketch.random.pick(extras)]).slice(0, sketch.spareCities + 1);
    lanes.push(lane(sketch, steps, sketch.spareCities >= width * (steps.length - 1) ? width : 1));
  } while (sketch.spareCities >= width * (lengths.length + MOST_EXTRAS));
  return lanes;
}

/** Links each layer to the next: straight on first, then across for as long as there are links to spare. */
function weave(sketch: Sketch, lanes: readonly Lane[]): void {
  for (const across of [false, true, true]) {
    for (const { steps, layers } of lanes) {
      for (const [step, length] of steps.entries()) {
        const [near, far] = [layers[step], layers[step + 1]];
        const shift = across ? sketch.random.between(1, Math.max(1, far.length - 1)) : 0;
        for (let i = 0; i < Math.max(near.length, far.length); i++) {
          sketch.link(near[i % near.length], far[(i + shift) % far.length], length);
        }
      }
    }
  }
}
