const CITIES = 1_000;
const CASES = 12;

/**
 * A file that takes every branch of the hot loops, since V8 drops a loop's code at one that it has not seen. Its cities
 * lie along a road, with most links as long as their gap: far-reaching ones first, and at last a chain.
 */
export function rehearsalInput(): string {
  const placeOf = (city: number): number => 9 * city + ((city * city) % 7);
  const lines = Array.from({ length: 3 * CITIES }, (_, line) => {
    const from = 1 + (line % (CITIES - 1));
    const to = from + 1 + (line ** 3 % (from < 200 ? 41 : from < 400 ? 5 : 1));
    const separator = [", ", ";", "\t"][line % 50] ?? " ";
    const end = [",\r", " ", "\t"][line % 50] ?? "";
    return [from, to, placeOf(to) - placeOf(from) + (line % 11 === 0 ? 20 : 0)].join(separator) + end;
  });
  const oneCase = `${CITIES} ${lines.length + 1}\n1 ${CITIES} 50000\n${lines.join("\n")}\n`;
  return `${CASES}\n${oneCase.repeat(CASES)}`;
}
