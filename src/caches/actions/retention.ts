import type { Definition, Element } from '../../elements/element.js';
import { identityOf } from '../../elements/scope.js';
import type { Graph } from '../../graph/graph.js';
import { hashOfText } from '../../store/digest.js';
import { isAging, trim } from './budget.js';
import { Catalogue, type Listing, type Rating } from './catalogue.js';
import { median, Rater } from './ratings.js';

/**
 * Decides which listings of its ref's index a job keeps. It rates the listings of the job's graph (ratings.ts), and
 * trims the index to the budget (budget.ts).
 */
export class Retention {
  /** The keys that the job has looked up. */
  readonly asked = new Set<string>();
  /** The strong key of each artifact that the job has pushed to this cache. */
  readonly offered = new Map<Definition, string>();
  /** The elements whose artifacts a remote or the registry has. */
  readonly servedElsewhere = new Set<Definition>();
  private job?: { readonly graph: Graph; readonly rater: Rater };

  constructor(readonly budget: number) {}

  /** The post step has no graph and never calls this, so it leaves the ratings as they are. */
  expect(graph: Graph): void {
    this.job = { graph, rater: new Rater(graph) };
  }

  isTarget(element: Definition): boolean {
    return this.job?.rater.isTarget(element) ?? false;
  }

  /**
   * Rates the listings of `own`, by root hash. `others` are the indexes of other refs, whose artifacts cost nothing.
   */
  async rate(own: Catalogue, others: readonly Catalogue[]): Promise<Map<string, Rating>> {
    const listingIn = this.listingFinder();
    const isFree = (element: Element) =>
      !listingIn(own, element) &&
      (this.servedElsewhere.has(element) || others.some((other) => listingIn(other, element)));
    const timed = new Catalogue();
    for (const { timings } of [own, ...others]) for (const timing of timings.values()) timed.addTiming(timing);
    return (await this.job?.rater.rate(timed, (element) => listingIn(own, element), isFree)) ?? new Map();
  }

  /** Writes the ratings into an index, and removes the listings that do not fit in the budget. */
  apply(catalogue: Catalogue, ratings: ReadonlyMap<string, Rating>, others: readonly Catalogue[]): void {
    const now = Date.now();
    for (const [key, listing] of catalogue.listings)
      catalogue.listings.set(key, this.rated(key, listing, ratings, now));
    trim(catalogue, this.budget, new Set(others.flatMap((other) => [...other.packs().keys()])), now);
  }

  /** True if the stored ratings are so outdated that another job's trim could drop the wrong listings. */
  isOutdated({ listings }: Catalogue, ratings: ReadonlyMap<string, Rating>): boolean {
    const now = Date.now();
    return [...listings].some(([key, listing]) => {
      const fresh = this.rated(key, listing, ratings, now);
      return Boolean(fresh.rating) !== Boolean(listing.rating) || isAging(fresh, now) !== isAging(listing, now);
    });
  }

  /**
   * Adds a placeholder listing for each artifact that this job has yet to build. Without placeholders, the first
   * results of a cold build would be uploaded only to be dropped, and would push more valuable packs out of GitHub's
   * quota.
   */
  addUpcoming(own: Catalogue, others: readonly Catalogue[]): void {
    const listingIn = this.listingFinder();
    const usualBytes = median([...own.timings.values()].flatMap(({ bytes }) => bytes ?? [])) ?? 0;
    for (const element of this.job?.graph.elements ?? []) {
      const key = this.job?.graph.keys.strict(element);
      const isSettled = this.offered.has(element) || this.servedElsewhere.has(element);
      if (key === undefined || !this.asked.has(key) || isSettled) continue;
      if ([own, ...others].some((catalogue) => listingIn(catalogue, element))) continue;
      const [hash, bytes] = [hashOfText(key), own.timings.get(identityOf(element))?.bytes ?? usualBytes];
      own.listings.set(key, { root: { hash, size: 0 }, packs: { [hash]: bytes }, bytes, wantedAt: 0 });
    }
  }

  /** Returns the elements that have a listing in `before` and none in `after`. */
  dropped(before: Catalogue, after: Catalogue): Element[] {
    const listingIn = this.listingFinder();
    return this.job?.graph.elements.filter((each) => listingIn(before, each) && !listingIn(after, each)) ?? [];
  }

  private rated(key: string, listing: Listing, ratings: ReadonlyMap<string, Rating>, now: number): Listing {
    // A junction's sources belong to no element of the graph, so a lookup of their key counts as wanting them.
    const isOwnSources = listing.rating?.element === undefined && this.asked.has(key);
    const fresh = isOwnSources ? { ...listing, wantedAt: now } : listing;
    return this.job?.rater.rated(fresh, ratings, now) ?? fresh;
  }

  private listingFinder(): (catalogue: Catalogue, element: Element) => Listing | undefined {
    const { elements = [], keys } = this.job?.graph ?? {};
    // Only a non-strict job looks up weak keys, so the requested keys tell which mode the job is in.
    const isStrict = !elements.some((element) => {
      const weak = keys?.weak(element);
      return weak !== undefined && weak !== keys?.strict(element) && this.asked.has(weak);
    });
    return ({ listings }, element) =>
      [this.offered.get(element), keys?.strict(element), isStrict ? undefined : keys?.weak(element)]
        .map((key) => (key === undefined ? undefined : listings.get(key)))
        .find((listing) => listing !== undefined);
  }
}
