import { hashKeyInput } from '../../document/key-encoding.js';
import type { Definition, Element } from '../../elements/element.js';
import { needsSandbox } from '../../elements/kind.js';
import { identityOf, runtimeScope } from '../../elements/scope.js';
import type { Graph } from '../../graph/graph.js';
import { sorted, sum } from '../../host/collections.js';
import { decayedWorth } from './budget.js';
import type { CacheIndex, Listing, Rating } from './cache-index.js';
import { type ArtifactCost, estimateTimeSaved } from './time-saved.js';

/** The guessed build time of an unmeasured element that runs no commands, as a share of the median build time. */
const NO_COMMANDS_TIME_SHARE = 1 / 60;

/** Finds an element's listing, if it has one. */
export type ListingOf = (element: Element) => Listing | undefined;

/** Rates the listings of an index for one job's graph. */
export class Rater {
  private readonly variant: string;
  private readonly view: string;
  private readonly targets: ReadonlySet<Definition>;
  private readonly identities: ReadonlySet<string>;

  constructor(private readonly graph: Graph) {
    const shortHash = (input: Parameters<typeof hashKeyInput>[0]) => hashKeyInput(input).slice(0, 8);
    const options = [...graph.project.settings('early').options].map(([name, { value }]) => [name, String(value)]);
    this.variant = shortHash([graph.project.name, options]);
    this.view = shortHash(sorted(graph.targets.map(({ name }) => name)));
    this.targets = new Set(runtimeScope(graph.targets));
    this.identities = new Set(graph.elements.map(identityOf));
  }

  isTarget(element: Definition): boolean {
    return this.targets.has(element);
  }

  /**
   * Rates the listing of each element, and returns the ratings by root hash. `index` supplies the build times. `isFree`
   * is true for an element whose artifact another cache has.
   */
  async rate(
    index: CacheIndex,
    listingOf: ListingOf,
    isFree: (element: Element) => boolean,
  ): Promise<Map<string, Rating>> {
    const { elements, targets } = this.graph;
    const listings = new Map(elements.map((element) => [element, listingOf(element)]));
    const costOf = packShares([...listings.values()].filter((listing) => listing !== undefined));
    const medianSeconds = median([...index.timings.values()].map(({ seconds }) => seconds)) ?? 1;
    const artifactCostOf = (element: Element): ArtifactCost => {
      const listing = listings.get(element);
      const guess = medianSeconds * (needsSandbox(element.recipe) ? 1 : NO_COMMANDS_TIME_SHARE);
      const seconds = index.timings.get(identityOf(element))?.seconds ?? guess;
      return { seconds, bytes: isFree(element) ? 'free' : listing ? costOf(listing) : 'missing' };
    };
    const ratings = new Map<string, Rating>();
    for (const [element, worth] of await estimateTimeSaved(elements, targets, artifactCostOf)) {
      const { variant, view } = this;
      const isTarget = this.isTarget(element) || undefined;
      const root = listings.get(element)?.root.hash;
      if (root !== undefined) ratings.set(root, { worth, isTarget, element: identityOf(element), variant, view });
    }
    return ratings;
  }

  /**
   * Returns the listing with this job's rating and a renewed `wantedAt`, unless a job with other targets rated it
   * higher. A listing that is not in `ratings` loses its rating if its element now has another key, and is otherwise
   * unchanged.
   */
  withRating(listing: Listing, ratings: ReadonlyMap<string, Rating>, now: number): Listing {
    const [old, rating] = [listing.rating, ratings.get(listing.root.hash)];
    if (rating) {
      const isWorthMoreElsewhere =
        old?.view !== undefined && old.view !== this.view && decayedWorth(listing, now) > rating.worth;
      return isWorthMoreElsewhere ? listing : { ...listing, rating, wantedAt: now };
    }
    const isSuperseded = old?.variant === this.variant && this.identities.has(old.element ?? '');
    return isSuperseded ? { ...listing, rating: undefined } : listing;
  }
}

/**
 * Returns a function for a listing's cost in bytes. Each pack's size is divided among the listings that need it, in
 * proportion to their own bytes. So they also pay for the blobs in the pack that no listing needs any more.
 */
function packShares(listings: readonly Listing[]): (listing: Listing) => number {
  const totalOf = ({ packs }: Listing) => sum(Object.values(packs));
  const ownOf = (listing: Listing) => Math.max(1, listing.bytes ?? totalOf(listing));
  const claimed = new Map<string, number>();
  for (const listing of listings)
    for (const id of Object.keys(listing.packs)) claimed.set(id, (claimed.get(id) ?? 0) + ownOf(listing));
  return (listing) =>
    sum(Object.entries(listing.packs).map(([id, bytes]) => (bytes * ownOf(listing)) / (claimed.get(id) ?? 1)));
}

export function median(numbers: readonly number[]): number | undefined {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}
