import { describe, expect, it } from "vitest";
import { FAMILIES } from "../../../../generator/families.ts";
import { Random, range } from "../../../../generator/random.ts";
import { MAX_LENGTH } from "../../../../lambda/core/model/limits.ts";
import { generated, parallelRoutes, SAMPLE, solve, tieHeavy, toText } from "../../../support/inputs.ts";
import { bestLegs, bruteForce, expectOptimal, referenceRead, routesOf, total } from "../../../support/oracle.ts";

const byBruteForce = (graph) => bruteForce(graph).legs;
const expectSolved = async (graphs, oracle) => expectOptimal(graphs, await solve(toText(graphs)), oracle);

/** Every valid island of a size whose connections have the given lengths. */
function allIslands(cities, lengths, ferryLengths) {
  let islands = ferryLengths.map((length) => [[cities, 1, length]]);
  for (const u of range(1, cities - 1)) {
    for (const v of range(u + 1, u === 1 ? cities - 1 : cities)) {
      const choices = [...lengths.map((length) => [[u, v, length]]), ...(v === u + 1 ? [] : [[]])];
      islands = islands.flatMap((connections) => choices.map((choice) => [...connections, ...choice]));
    }
  }
  return islands.map((connections) => ({ cities, connections }));
}

function smallTieHeavy(count) {
  const random = new Random(7);
  return range(1, count).map(() => tieHeavy(random, { cities: random.between(5, 9), links: 12, reach: 3, step: 4 }));
}

/**
 * A chain of forks. The branches of one fork share their longest leg, and split the rest differently. So a length that
 * one round has decided is still on rival routes after the pruning, and only a later round can choose between them.
 */
function chainOfForks(random, { forks, longest }) {
  const connections = [];
  let cities = 1;
  let start = 1;
  for (let fork = 0; fork < forks; fork++) {
    const shared = random.between(longest / 2, longest);
    const rest = random.between(4, shared);
    const branches = range(1, random.between(2, 3)).map(() => [++cities, ++cities]);
    const end = ++cities;
    for (const [first, second] of branches) {
      const part = random.between(1, rest - 1);
      const [a, b, c] = random.shuffled([shared, part, rest - part]);
      connections.push([start, first, a], [first, second, b], [second, end, c]);
    }
    start = end;
  }
  return { cities, connections: [...connections, [1, cities, 50_000]] };
}

describe("the solver", () => {
  it("solves the sample", async () => {
    expect(await solve(SAMPLE)).toMatch(/^3\n1 2 4\n5\n1 2 5 3 6\n$/);
  });

  it.each([
    [3, [1, 2, 3, 4], range(1, 9)],
    [4, [1, 2, 3, 4], range(1, 8)],
    [5, [1, 2], [3, 4, 9]],
  ])("agrees with brute force on every island of %i cities with lengths %j", async (cities, lengths, ferries) => {
    await expectSolved(allIslands(cities, lengths, ferries), byBruteForce);
  });

  it("agrees with brute force on 4,000 tie-heavy islands", async () => {
    await expectSolved(smallTieHeavy(4_000), byBruteForce);
  });

  it.each([3, 40, 300])("agrees with the oracle on larger islands with steps of up to %i", async (step) => {
    const random = new Random(step);
    await expectSolved(
      range(1, 40).map(() => tieHeavy(random, { cities: random.between(30, 300), links: 1_200, reach: 6, step })),
    );
  });

  it.each([
    { forks: 80, longest: 40 },
    { forks: 120, longest: 100 },
    { forks: 120, longest: 250 },
  ])("agrees with the oracle where rivals share the lengths of earlier rounds: %j", async (shape) => {
    const random = new Random(shape.longest);
    await expectSolved(range(1, 25).map(() => chainOfForks(random, shape)));
  });

  it.each(Object.keys(FAMILIES))("agrees with the oracle on the %s family", async (family) => {
    const input = generated(family, { cities: 800, cases: 2, seed: 5 });
    expectOptimal(referenceRead(input), await solve(input));
  });

  it.each([2, 6, 900])(
    "agrees with the oracle where the search from the goal matters, with lengths up to %i",
    async (longest) => {
      const random = new Random(longest);
      const graphs = range(1, 25).map(() => {
        const cities = random.between(200, 1_200);
        const any = () => [random.between(1, cities), random.between(1, cities), random.between(1, longest)];
        return {
          cities,
          connections: [[1, cities, random.pick([5 * longest, 50_000])], ...range(1, 2 * cities).map(any)],
        };
      });
      await expectSolved(graphs);
    },
  );

  it("solves a small case after a large one as it does alone", async () => {
    const large = generated("tight", { cities: 20_000, cases: 1 });
    const small = toText(smallTieHeavy(200));
    const together = await solve(`201\n${large.slice(2)}${small.slice(4)}`);
    expect(together).toBe((await solve(large)) + (await solve(small)));
  });

  it("takes parallel connections, loops, missing ferries and two cities", async () => {
    const random = new Random(11);
    const graphs = range(1, 1_500).map(() => {
      const cities = random.between(2, 6);
      const any = () => [random.between(1, cities), random.between(1, cities), random.between(1, 4)];
      return { cities, connections: random.shuffled([[1, cities, random.between(1, 12)], ...range(1, 8).map(any)]) };
    });
    await expectSolved(graphs, byBruteForce);
  });
});

describe("at the bounds", () => {
  const times = (count, length) => new Array(count).fill(length);
  const expectWinner = async (winner, ...losers) => {
    expect(losers.map(total)).toEqual(losers.map(() => total(winner)));
    const graphs = [parallelRoutes([winner, ...losers]), parallelRoutes([...losers, winner])];
    await expectSolved(graphs, () => winner.toSorted((a, b) => b - a));
  };

  it("prefers the ferry at a distance of exactly 50,000", async () => {
    expect(routesOf(await solve(toText([parallelRoutes([[49_999, 1], times(50_000, 1)])])))).toEqual([[1, 50_002]]);
  });

  it("allows no length that its 16-bit arrays would wrap", () => {
    expect(Uint16Array.of(MAX_LENGTH)[0]).toBe(MAX_LENGTH);
  });

  it("never wraps a distance past 16 bits", async () => {
    await expectSolved([parallelRoutes([[40_000, 25_537], times(3, 49_999)])], () => [50_000]);
  });

  it("finds the longest route there can be", () => expectWinner(times(49_999, 1)));

  it("counts one longer leg above the most shorter ones", () =>
    expectWinner([3, ...times(49_995, 1)], times(24_999, 2)));

  it("tells 315 lengths apart by the last of them", () => expectWinner(range(1, 315), [1, 1, 1, ...range(3, 315)]));

  it("keeps the lowest digit of a score that fills a double", async () => {
    for (const count of range(48, 56)) {
      const shared = range(101, 100 + count);
      await expectWinner([...shared, 100, 1], [...shared, 99, 2]);
    }
  });

  it("never carries when every digit is at its largest", async () => {
    // The loser has as many of each shorter length as any route can, in place of one longer leg.
    for (const copies of [1, 2, 3, 7, 15]) {
      const crowd = range(20, 59).flatMap((length) => times(copies, length));
      await expectWinner([60, ...times(total(crowd) - 60, 1)], crowd);
    }
  });

  it("decides rounds whose lengths are all on routes that have already lost", async () => {
    const random = new Random(3);
    const graphs = range(1, 60).map(() => {
      const lengths = range(150, 300);
      const rival = () => {
        const split = random.pick(lengths);
        const part = random.between(1, split - 1);
        return random.shuffled([...lengths.filter((length) => length !== split), part, split - part]);
      };
      return parallelRoutes(range(1, 8).map(rival));
    });
    await expectSolved(graphs);
  });
});

describe("the tests themselves", () => {
  const graphs = smallTieHeavy(300);

  it("have two oracles that agree", () => {
    expect(graphs.map(bestLegs)).toEqual(graphs.map(byBruteForce));
  });

  it.each([
    ["plain Dijkstra", () => 0],
    ["fewest legs", (a, b) => b.length - a.length],
    ["longest single leg", (a, b) => a[0] - b[0]],
  ])("reject %s", (_, breakTie) => {
    const routes = graphs.map((graph) => bruteForce(graph, (a, b) => total(b) - total(a) || breakTie(a, b)).cities);
    const output = routes.map((route) => `${route.length}\n${route.join(" ")}\n`).join("");
    expect(() => expectOptimal(graphs, output)).toThrow(/^case \d+/);
  });
});
