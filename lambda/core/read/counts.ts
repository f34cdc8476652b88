// What a message says of a count that may be wrong, as it is once someone has added or removed a line by hand.
import { counted } from "../model/input-error.ts";

/** What a file has announced so far, and how much of that has been read. */
export interface Counts {
  readonly announcedCases: number;
  /** The case being read, or last read. The other fields are of that case. */
  readonly caseNumber: number;
  readonly headerLine: number;
  readonly announcedConnections: number;
  readonly readConnections: number;
}

export function remarkOnCases({ announcedCases, caseNumber }: Counts): string {
  return `the file announced ${compare(announcedCases, caseNumber, "case")}`;
}

export function remarkOnConnections({ headerLine, announcedConnections, readConnections }: Counts): string {
  return `the header on line ${headerLine} announced ${compare(announcedConnections, readConnections, "connection")}`;
}

/** For two numbers in place of a connection: a line that has lost a number or a space, or else the next header. */
export function remarkOnShortLine(counts: Counts): string | undefined {
  const isLastCase = counts.caseNumber === counts.announcedCases;
  if (isLastCase) return undefined;
  return `either this line lacks a number or a space, or a count is too high: ${remarkOnConnections(counts)}`;
}

/** In a file on one line, a wrong count shifts every number after it, so nothing shows which count that is. */
export function remarkOnOneLine({ announcedCases, caseNumber, announcedConnections }: Counts): string {
  const ofFile = `the file announced ${counted(announcedCases, "case")}`;
  return `${ofFile}, and case ${caseNumber} announced ${counted(announcedConnections, "connection")}`;
}

function compare(announced: number, read: number, noun: string): string {
  if (read < announced) return `${counted(announced, noun)}, and only ${read} came before this line`;
  return `${counted(announced, noun)}, which may be too few`;
}
