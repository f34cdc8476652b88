// Checks a case that a program has in memory. It may come from plain JavaScript, so no type can be trusted.
import { describeValue } from "./model/describe-value.ts";
import { InputError } from "./model/input-error.ts";
import type { Island } from "./model/island.ts";
import { DEFAULT_LIMIT, describeLimit, fits, MAX_LENGTH, type Size } from "./model/limits.ts";

/** One case: cities 1 to `cities`, and the connections between them. */
export interface Case {
  readonly cities: number;
  readonly connections: readonly (readonly [from: number, to: number, length: number])[];
}

/** Throws unless the case has the right shape, and a size that can be solved. */
export function checkedSizeOf(input: Case): Size {
  if (!Array.isArray(input?.connections)) {
    const expected = "{ cities, connections }, where connections is an array of [from, to, length]";
    const found = input?.connections === undefined ? input : input.connections;
    throw new TypeError(`expected ${expected}, found ${describeValue(found)}`);
  }
  const { cities, connections } = input;
  const size = { cities, connections: connections.length };
  if (!Number.isInteger(cities) || cities < 2) {
    const cause = `expected at least two cities, as a whole number, found ${describeValue(cities)}`;
    throw new InputError("OUT_OF_RANGE", cause);
  }
  if (!fits(size, DEFAULT_LIMIT)) {
    const cause = `expected ${describeLimit(DEFAULT_LIMIT)}, found ${cities} and ${size.connections}`;
    throw new InputError("CASE_TOO_LARGE", cause);
  }
  return size;
}

/** Fills an empty island, and throws at the first connection that is not allowed. */
export function connectAll(island: Island, connections: Case["connections"]): void {
  for (const connection of connections) {
    if (!isIterable(connection)) throw new TypeError(describeBadConnection(island, connection));
    const [from, to, length, fourth]: readonly number[] = connection;
    // A row may be an iterable that has no `length`. A rest element would cost an array for each row.
    const hasMoreValues = connection.length > 3 || fourth !== undefined;
    const areWhole = [from, to, length].every(Number.isInteger);
    if (areWhole && hasMoreValues) {
      const cause = describeMismatch(island, connection, "three values, as [from, to, length]");
      throw new InputError("WRONG_NUMBER_COUNT", cause);
    }
    if (!areWhole || !island.allows(from, to, length)) {
      throw new InputError("OUT_OF_RANGE", describeBadConnection(island, connection));
    }
    island.connect(from, to, length);
  }
  if (!island.hasFerry) {
    const expected = `a direct connection between cities 1 and ${island.cities}, as [1, ${island.cities}, length]`;
    throw new InputError("MISSING_FERRY", `expected ${expected}, found none`);
  }
}

function describeBadConnection(island: Island, connection: unknown): string {
  const numbers = `cities from 1 to ${island.cities} and a length from 1 to ${MAX_LENGTH}`;
  return describeMismatch(island, connection, `[from, to, length] as whole numbers, with ${numbers}`);
}

/** For the connection after those that the island has. */
function describeMismatch(island: Island, connection: unknown, expected: string): string {
  return `connections[${island.connections}]: expected ${expected}, found ${describeValue(connection)}`;
}

function isIterable(value: unknown): boolean {
  return typeof (value as Partial<Iterable<unknown>> | undefined)?.[Symbol.iterator] === "function";
}
