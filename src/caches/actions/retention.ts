import type { Definition, Element } from '../../elements/element.js';
import { identityOf } from '../../elements/scope.js';
import type { Graph } from '../../graph/graph.js';
import { hashOfText } from '../../store/digest.js';
import { isStale, trim } from './budget.js';
import { CacheIndex, type Listing, type Rating } from './cache-index.js';
import { median, Rater } from './ratings.js';

/**
 * Decides which listings of its ref's index a job keeps. It rates the listings of the job's graph (ratings.ts), and
 * trims the index to the budget (budget.ts).
 */
export class Retention {
  /** The keys that the job has looked up. */
  readonly requestedKeys = new Set<string>();
  /** The strong key of each artifact that the job has pushed to this cache. */
  readonly pushedKeys = new Map<Definition, string>();
  /** The elements whose artifacts a remote or the registry has. */
  readonly servedElsewhere = new Set<Definition>();
  private job?: { readonly graph: Graph; readonly rater: Rater };

  constructor(readonly budget: number) {}

  /** The post step has no graph and never calls this, so it leaves the ratings as they are. */
  setGraph(graph: Graph): void {
    this.job = { graph, rater: new Rater(graph) };
  }

  isTarget(element: Definition): boolean {
    return this.job?.rater.isTarget(element) ?? false;
  }

  /**
   * Rates the listings of `own`, by root hash. `others` are the indexes of other refs, whose artifacts cost nothing.
   */
  async rate(own: CacheIndex, others: readonly CacheIndex[]): Promise<Map<string, Rating>> {
    const listingIn = this.listingFinder();
    const isFree = (element: Element) =>
      !listingIn(own, element) &&
      (this.servedElsewhere.has(element) || others.some((other) => listingIn(other, element)));
    const allTimings = new CacheIndex();
    for (const { timings } of [own, ...others]) for (const timing of timings.values()) allTimings.addTiming(timing);
    return (await this.job?.rater.rate(allTimings, (element) => listingIn(own, element), isFree)) ?? new Map();
  }

  /** Writes the ratings into an index, and removes the listings that do not fit in the budget. */
  apply(index: CacheIndex, ratings: ReadonlyMap<string, Rating>, others: readonly CacheIndex[]): void {
    const now = Date.now();
    for (const [key, listing] of index.listings) index.listings.set(key, this.withRating(key, listing, ratings, now));
    trim(index, this.budget, new Set(others.flatMap((other) => [...other.packSizes().keys()])), now);
  }

  /** True if the stored ratings are so outdated that another job's trim could drop the wrong listings. */
  isOutdated({ listings }: CacheIndex, ratings: ReadonlyMap<string, Rating>): boolean {
    const now = Date.now();
    return [...listings].some(([key, listing]) => {
      const fresh = this.withRating(key, listing, ratings, now);
      return Boolean(fresh.rating) !== Boolean(listing.rating) || isStale(fresh, now) !== isStale(listing, now);
    });
  }

  /**
   * Adds a placeholder listing for each artifact that this job has yet to build. Without placeholders, the first
   * results of a cold build would be uploaded only to be dropped, and would push more valuable packs out of GitHub's
   * quota.
   */
  addPlaceholders(own: CacheIndex, others: readonly CacheIndex[]): void {
    const listingIn = this.listingFinder();
    const medianBytes = median([...own.timings.values()].flatMap(({ bytes }) => bytes ?? [])) ?? 0;
    for (const element of this.job?.graph.elements ?? []) {
      const key = this.job?.graph.keys.strict(element);
      const isSettled = this.pushedKeys.has(element) || this.servedElsewhere.has(element);
      if (key === undefined || !this.requestedKeys.has(key) || isSettled) continue;
      if ([own, ...others].some((index) => listingIn(index, element))) continue;
      const [hash, bytes] = [hashOfText(key), own.timings.get(identityOf(element))?.bytes ?? medianBytes];
      own.listings.set(key, { root: { hash, size: 0 }, packs: { [hash]: bytes }, bytes, wantedAt: 0 });
    }
  }

  /** Returns the elements that have a listing in `before` and none in `after`. */
  dropped(before: CacheIndex, after: CacheIndex): Element[] {
    const listingIn = this.listingFinder();
    return this.job?.graph.elements.filter((each) => listingIn(before, each) && !listingIn(after, each)) ?? [];
  }

  private withRating(key: string, listing: Listing, ratings: ReadonlyMap<string, Rating>, now: number): Listing {
    // A junction's sources belong to no element of the graph, so a lookup of their key counts as wanting them.
    const isWantedSources = listing.rating?.element === undefined && this.requestedKeys.has(key);
    const fresh = isWantedSources ? { ...listing, wantedAt: now } : listing;
    return this.job?.rater.withRating(fresh, ratings, now) ?? fresh;
  }

  private listingFinder(): (index: CacheIndex, element: Element) => Listing | undefined {
    const { elements = [], keys } = this.job?.graph ?? {};
    // Only a non-strict job looks up weak keys, so the requested keys tell which mode the job is in.
    const isStrict = !elements.some((element) => {
      const weak = keys?.weak(element);
      return weak !== undefined && this.requestedKeys.has(weak);
    });
    return ({ listings }, element) =>
      [this.pushedKeys.get(element), keys?.strict(element), isStrict ? undefined : keys?.weak(element)]
        .map((key) => (key === undefined ? undefined : listings.get(key)))
        .find((listing) => listing !== undefined);
  }
}
