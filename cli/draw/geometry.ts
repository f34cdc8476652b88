import type { Link } from "./scene.ts";

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** A link's course, from 0 at its first city to 1 at its second. */
export type Course = (along: number) => Point;

export const CENTRE: Point = { x: 340, y: 380 };
export const SHORE_RADIUS = 240;
/** How far out to sea a ferry sails. */
const FERRY_OFFING = 42;

/** Cities evenly spaced around a round island, clockwise, with the first and the last at the top. */
export class Shore {
  private readonly cities: number[];

  constructor(cities: number[]) {
    this.cities = cities;
  }

  pointOf(city: number): Point {
    return this.polar(this.cities.indexOf(city), SHORE_RADIUS);
  }

  courseOf({ from, to, kind }: Link): Course {
    const start = this.cities.indexOf(from);
    const steps = this.cities.indexOf(to) - start;
    if (kind === "ferry") {
      // The ferry between the last city and the first goes the short way round.
      const turn = Math.abs(steps) === 1 ? steps : -Math.sign(steps);
      return (along): Point =>
        this.polar(start + turn * along, SHORE_RADIUS + FERRY_OFFING * Math.sqrt(Math.sin(Math.PI * along)));
    }
    // A tunnel bends inland, the more the closer its ends are, so that it keeps clear of the shore.
    const [a, b] = [this.pointOf(from), this.pointOf(to)];
    const bend = between(between(a, b, 0.5), CENTRE, 0.45);
    return (along): Point => between(between(a, bend, along), between(bend, b, along), along);
  }

  private polar(place: number, radius: number): Point {
    const angle = (2 * Math.PI * (place + 0.5)) / this.cities.length;
    return { x: CENTRE.x + radius * Math.sin(angle), y: CENTRE.y - radius * Math.cos(angle) };
  }
}

export function pointsAlong(course: Course): Point[] {
  return Array.from({ length: 41 }, (_, index) => course(index / 40));
}

/** A place for a course's label: near its middle, off the other labels and, if it can be, off the other lines. */
export function labelPlace(course: Course, labels: Point[], lines: Point[]): Point {
  const gap = (point: Point, others: Point[], enough: number): number =>
    others.reduce((least, { x, y }) => Math.min(least, Math.hypot((x - point.x) / 1.5, y - point.y)), enough);
  const clearance = (point: Point): number => 3 * gap(point, labels, 30) + gap(point, lines, 20);
  const candidates = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.72, 0.2].map(course);
  return candidates.reduce((best, point) => (clearance(point) > clearance(best) ? point : best));
}

function between(a: Point, b: Point, along: number): Point {
  return { x: a.x + (b.x - a.x) * along, y: a.y + (b.y - a.y) * along };
}
