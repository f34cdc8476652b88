/** The size of a case, or the most that something can hold. */
export interface Size {
  readonly cities: number;
  readonly connections: number;
}

/** The largest case to accept, and what to tell someone who has a larger one. */
export interface CaseLimit extends Size {
  readonly advice: string;
}

/** The most text to accept, and what to tell someone who has more. */
export interface FileLimit {
  readonly bytes: number;
  readonly advice: string;
}

/**
 * The longest connection. The ferry from 1 to n is one, so this bounds the shortest distance too. It must fit 16 bits:
 * the solver keeps lengths and distances in Uint16Arrays, where a larger one would wrap with no error.
 */
export const MAX_LENGTH = 50_000;

/** The largest plain file: 16 GiB. docs/fan-out.md says why. */
export const MAX_FILE_BYTES = 2 ** 34;

/** 1 GiB: the most text that a gzip file may hold, and the most that one invocation of the function solves. */
export const MAX_STREAM_BYTES = 2 ** 30;

/** The largest count of cases. No file can hold this many, since a case takes at least ten bytes. */
export const MAX_CASES = 2 ** 31 - 1;

export const MAX_LINE_BYTES = 2 ** 20;

/** The bounds that the problem statement sets. Solving goes beyond them; validating does not. */
export const STATEMENT = {
  cases: 600,
  fewestCities: 3,
  cities: 100_000,
  connections: 300_000,
  totalCities: 400_000,
  totalConnections: 800_000,
} as const;

/** A limit of `scale` times the statement's largest case. */
export function scaledLimit(scale: number, advice: string): CaseLimit {
  return { cities: scale * STATEMENT.cities, connections: scale * STATEMENT.connections, advice };
}

/** The function's memory for a case of the statement's largest size. Its arrays take 7 MiB, and the rest is a margin. */
export const MB_PER_STATEMENT_CASE = 16;

export const WHAT_MEMORY_BUYS = `each further ${MB_PER_STATEMENT_CASE} MB adds ${STATEMENT.cities} cities and ${STATEMENT.connections} connections`;

export const DEFAULT_LIMIT: CaseLimit = scaledLimit(
  10,
  `for more, deploy with a memorySize of 272 MB or above: 256 MB has this same limit, and ${WHAT_MEMORY_BUYS}`,
);

export function describeLimit(limit: Size): string {
  return `at most ${limit.cities} cities and ${limit.connections} connections`;
}

export function fits(size: Size, capacity: Size): boolean {
  return size.cities <= capacity.cities && size.connections <= capacity.connections;
}
