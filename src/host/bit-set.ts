/**
 * A set of small non-negative integers. Used for reachability in a graph whose nodes are numbered dependencies first.
 */
export class BitSet {
  private readonly words: Uint32Array;

  /** The set can hold the numbers from 0 to `highest`. */
  constructor(highest: number) {
    this.words = new Uint32Array((highest >> 5) + 1);
  }

  has(bit: number): boolean {
    return (((this.words[bit >> 5] ?? 0) >>> bit) & 1) === 1;
  }

  /** Adds `bit` and every member of `others`. The capacity of `others` must not exceed that of this set. */
  add(bit: number, others?: BitSet): this {
    this.words[bit >> 5] = (this.words[bit >> 5] ?? 0) | (1 << bit);
    return others ? this.addAll(others) : this;
  }

  addAll({ words: others }: BitSet): this {
    const { words } = this;
    for (let index = 0; index < others.length; index++) words[index] = (words[index] ?? 0) | (others[index] ?? 0);
    return this;
  }

  removeAll({ words: others }: BitSet): this {
    const { words } = this;
    for (let index = 0; index < words.length; index++) words[index] = (words[index] ?? 0) & ~(others[index] ?? 0);
    return this;
  }

  /** Counts the members that are not in `except`. */
  count(except?: BitSet): number {
    let count = 0;
    for (let index = 0; index < this.words.length; index++)
      count += bitCount((this.words[index] ?? 0) & ~(except?.words[index] ?? 0));
    return count;
  }
}

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
