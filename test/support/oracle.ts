// Slow, plain references that share nothing with the solver. A graph is { cities, connections: [[u, v, d]] }.
import { expect } from "vitest";

export const longestFirst = (legs) => legs.toSorted((a, b) => b - a);
export const total = (legs) => legs.reduce((sum, leg) => sum + leg, 0);

/** The statement's order on sorted legs: positive where `a` is the better route. */
export function compareRoutes(a, b) {
  const place = a.findIndex((leg, index) => leg !== b[index]);
  return total(b) - total(a) || (place < 0 ? 0 : a[place] - b[place]);
}

function neighboursOf({ cities, connections }) {
  const neighbours = Array.from({ length: cities + 1 }, () => []);
  for (const [u, v, length] of connections) {
    neighbours[u].push([v, length]);
    neighbours[v].push([u, length]);
  }
  return neighbours;
}

/** Tries every simple path, and returns the best by `compare` as { cities, legs }, with the legs sorted. */
export function bruteForce(graph, compare = compareRoutes) {
  const neighbours = neighboursOf(graph);
  let best = null;
  const extend = (cities, legs) => {
    if (cities.at(-1) === graph.cities) {
      if (!best || compare(longestFirst(legs), best.legs) > 0) best = { cities, legs: longestFirst(legs) };
      return;
    }
    for (const [city, length] of neighbours[cities.at(-1)]) {
      if (!cities.includes(city)) extend([...cities, city], [...legs, length]);
    }
  };
  extend([1], []);
  return best;
}

/** Relaxes whole sorted lists of legs until nothing improves, and returns the best for city n. */
export function bestLegs(graph) {
  const neighbours = neighboursOf(graph);
  const best = new Map([[1, []]]);
  const stale = new Set([1]);
  for (const city of stale) {
    stale.delete(city);
    for (const [other, length] of neighbours[city]) {
      const offer = longestFirst([...best.get(city), length]);
      if (total(offer) > 50_000 || (best.has(other) && compareRoutes(offer, best.get(other)) <= 0)) continue;
      best.set(other, offer);
      stale.add(other);
    }
  }
  return best.get(graph.cities);
}

/** The lengths along a route, which must be a simple path from 1 to n. */
export function legsOf(graph, route) {
  expect([route[0], route.at(-1), new Set(route).size]).toEqual([1, graph.cities, route.length]);
  const neighbours = neighboursOf(graph);
  return route.slice(1).map((city, index) => {
    const lengths = neighbours[route[index]].filter(([other]) => other === city).map(([, length]) => length);
    if (lengths.length === 0) throw new Error(`no connection from ${route[index]} to ${city}`);
    return Math.min(...lengths);
  });
}

/** The routes of an output, which must be exactly in the statement's format. */
export function routesOf(output) {
  const lines = output.split("\n");
  const routes = lines.filter((_, index) => index % 2 === 1).map((line) => line.split(" ").map(Number));
  expect(output).toBe(routes.map((route) => `${route.length}\n${route.join(" ")}\n`).join(""));
  return routes;
}

export function expectOptimal(graphs, output, oracle = bestLegs) {
  const routes = routesOf(output);
  expect(routes).toHaveLength(graphs.length);
  for (const [index, graph] of graphs.entries()) {
    expect(longestFirst(legsOf(graph, routes[index])), `case ${index + 1}`).toEqual(oracle(graph));
  }
}

const NUMBER = String.raw`\d+(?:\.\d*)?(?:[eE][+-]?\d+)?`;

/** By exact arithmetic. Undefined for a fraction, and for what may have thousands marked. */
function wholeNumber(text) {
  if (/^\d{1,3}\.\d{3}$/.test(text)) return undefined;
  const [, whole, fraction = "", exponent = "0"] = text.match(/^(\d+)\.?(\d+)?(?:e(.*))?$/i);
  const digits = BigInt(whole + fraction);
  const shift = Math.max(-999, Math.min(999, Number(exponent) - fraction.length));
  const power = 10n ** BigInt(Math.abs(shift));
  if (shift >= 0) return Number(digits * power);
  return digits % power === 0n ? Number(digits / power) : undefined;
}

/** The numbers on a line, or undefined for a line with anything else. */
function numbersOn(line) {
  if (/[\d.eE+-][\u200b\ufeff]+[\d.eE+-]/.test(line)) return undefined;
  const plain = line.replace(/[\u200b\ufeff]/g, "").replace(/\s/g, " ");
  const separator = plain.match(/[,;]/)?.[0] ?? " ";
  const cell = `(${NUMBER}|" *(${NUMBER} *)?")`;
  const row = separator === " " ? `( +${cell})* *` : ` *(${cell} *)?(${separator} *(${cell} *)?)*`;
  if (!new RegExp(`^${row}$`).test(` ${plain}`)) return undefined;
  const cells = separator === " " ? (plain.match(new RegExp(cell, "g")) ?? []) : plain.split(separator);
  const texts = cells.map((text) => text.match(NUMBER)?.[0]);
  while (texts.length > 0 && texts.at(-1) === undefined) texts.pop();
  const numbers = texts.map((text) => text && wholeNumber(text));
  return numbers.includes(undefined) ? undefined : numbers;
}

/** A reader of UTF-8 inputs in the plainest way. Returns the graphs, or undefined for a file to refuse. */
export function referenceRead(text) {
  const lines = text.split(/[\r\n]/).filter((line) => numbersOn(line)?.length !== 0);
  const opening = lines.findIndex((line) => /^[\s\u200b]*(```+|~~~+)[^`]*$/.test(line));
  if (opening >= 0) {
    lines.splice(opening, 1);
    const isClosed = /^[\s\u200b]*(```+|~~~+)[\s\u200b]*$/.test(lines.pop());
    if (!isClosed || lines.slice(0, opening).some(numbersOn)) return undefined;
  }
  for (let titles = 0; titles < 10 && /^[\s\u200b"]*[a-z#]/i.test(lines[0] ?? ""); titles++) lines.shift();
  const records = lines.map(numbersOn).reverse();
  const oneLine = records.length === 1 && records[0]?.length > 3 ? records.pop() : undefined;
  const left = () => (oneLine ?? records).length;
  const take = (count) => {
    const numbers = oneLine ? oneLine.splice(0, count) : records.pop();
    return numbers?.length === count ? numbers : [];
  };

  const [cases] = take(1);
  const graphs = [];
  while (graphs.length < cases) {
    const [cities, count] = take(2);
    if (!(cities >= 2 && cities <= 1e6 && count <= left())) return undefined;
    const connections = Array.from({ length: count }, () => take(3));
    const inRange = ([u, v, d]) => Math.min(u, v, d) >= 1 && Math.max(u, v) <= cities && d <= 50_000;
    const isFerry = ([u, v]) => Math.min(u, v) === 1 && Math.max(u, v) === cities;
    if (!connections.every(inRange) || !connections.some(isFerry)) return undefined;
    graphs.push({ cities, connections });
  }
  return cases >= 1 && left() === 0 ? graphs : undefined;
}
