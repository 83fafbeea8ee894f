import pLimit from 'p-limit';

const LOOKUPS_AT_ONCE = 32;
/** How many further tags are looked up after each miss. */
const LOOK_AHEAD = 32;

/**
 * Looks up which tags the registry has, and remembers the results. A plan asks for an element's dependencies only after
 * a miss on the element, which would take one round trip for each level of the graph. So each miss also starts lookups
 * for some of the graph's other tags.
 */
export class TagLookups {
  private readonly results = new Map<string, Promise<boolean>>();
  private readonly limit = pLimit(LOOKUPS_AT_ONCE);
  /** For each expected tag, an iterator over its list. All tags of a list share the iterator. */
  private readonly expected = new Map<string, Iterator<string, undefined>>();

  /** `lookUp` returns undefined after a fault. That counts as a miss, and is not remembered. */
  constructor(private readonly lookUp: (tag: string) => Promise<boolean | undefined>) {}

  /** Registers tags that will probably be looked up together, in the probable order. */
  expect(tags: readonly string[]): void {
    const rest = tags.values();
    for (const tag of tags) this.expected.set(tag, rest);
  }

  async has(tag: string): Promise<boolean> {
    let result = this.results.get(tag);
    if (result) return result;
    result = this.limit(() => this.lookUp(tag)).then((exists) => {
      if (exists === undefined && this.results.get(tag) === result) this.results.delete(tag);
      return exists ?? false;
    });
    this.results.set(tag, result);
    return result;
  }

  async hasWithLookAhead(tag: string): Promise<boolean> {
    if (await this.has(tag)) return true;
    for (let count = 0; count < LOOK_AHEAD; count++) {
      const next = this.expected.get(tag)?.next().value;
      // The error can be ignored here: a caller that needs this tag gets the same rejected promise.
      if (next !== undefined) this.has(next).catch(() => undefined);
    }
    return false;
  }

  set(tag: string, exists: boolean): void {
    this.results.set(tag, Promise.resolve(exists));
  }
}
