import { MAX_LENGTH } from "../model/limits.ts";

export const NONE = -1;

/**
 * A set of integers from 0 to MAX_LENGTH that gives up its smallest member in near-constant time.
 * Members are bits, and a second level marks the words that have any, so a small case never pays for
 * the whole range.
 */
export class LengthSet {
  private readonly words = new Int32Array((MAX_LENGTH >> 5) + 1);
  private readonly summary = new Int32Array((MAX_LENGTH >> 10) + 1);
  /** Every summary word before this one is zero. */
  private start = this.summary.length;

  add(member: number): void {
    this.words[member >> 5] |= 1 << (member & 31);
    this.summary[member >> 10] |= 1 << ((member >> 5) & 31);
    this.start = Math.min(this.start, member >> 10);
  }

  /** Removes and returns the smallest member, or returns NONE. */
  takeSmallest(): number {
    const { words, summary } = this;
    let group = this.start;
    while (group < summary.length && summary[group] === 0) group++;
    this.start = group;
    if (group === summary.length) return NONE;

    const word = (group << 5) | lowestBit(summary[group]);
    const member = (word << 5) | lowestBit(words[word]);
    words[word] ^= 1 << (member & 31);
    if (words[word] === 0) summary[group] ^= 1 << (word & 31);
    return member;
  }
}

/** The position of the lowest set bit, which `bits & -bits` isolates. */
function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
