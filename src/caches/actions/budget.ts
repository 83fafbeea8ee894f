// Trims an index to the cache budget. The order of eviction comes from each listing's rating and its age.
import { sum } from '../../host/collections.js';
import type { CacheIndex, Listing } from './cache-index.js';

const DAY_MS = 86_400_000;
/** A listing's worth halves each time that this long passes without a job having the listing in its graph. */
const HALF_LIFE_MS = 3 * DAY_MS;
/**
 * Targets are kept first, because the next job of a workflow reads them. That priority covers at most this share of the
 * budget.
 */
const TARGETS_SHARE = 1 / 2;

/** The rated worth of a listing, reduced by the time since a job last wanted it. */
export function decayedWorth({ rating, wantedAt }: Listing, now: number): number {
  return (rating?.worth ?? 0) * 0.5 ** (Math.max(0, now - wantedAt) / HALF_LIFE_MS);
}

/**
 * True if the listing was last wanted more than a day ago. A stale target loses its priority, so a job that still wants
 * the listing writes the index again to renew `wantedAt`.
 */
export function isStale({ wantedAt }: Listing, now: number): boolean {
  return now - wantedAt > DAY_MS;
}

/**
 * Removes the listings whose packs do not fit in the budget. Listings are kept in this order of priority:
 * 1. Targets that are not stale, up to `TARGETS_SHARE` of the budget.
 * 2. The highest `decayedWorth`.
 * 3. Among equals, the latest `wantedAt`.
 *
 * No pack is deleted: no job asks for an unlisted pack again, so GitHub evicts it before the others. `freePacks` are
 * listed by another ref's index, and do not count against this budget.
 */
export function trim({ listings }: CacheIndex, budget: number, freePacks: ReadonlySet<string>, now: number): void {
  const ranked = [...listings]
    .map(([key, listing]) => ({ key, listing, worth: decayedWorth(listing, now) }))
    .sort((a, b) => b.worth - a.worth || b.listing.wantedAt - a.listing.wantedAt);
  const countedPacks = new Set(freePacks);
  let usedBytes = 0;
  const tryKeep = ({ packs }: Listing, limit: number) => {
    const added = Object.entries(packs).filter(([id]) => !countedPacks.has(id));
    const bytes = sum(added.map(([, size]) => size));
    if (usedBytes + bytes > limit) return false;
    usedBytes += bytes;
    for (const [id] of added) countedPacks.add(id);
    return true;
  };
  for (const { listing } of ranked)
    if (listing.rating?.isTarget && !isStale(listing, now)) tryKeep(listing, TARGETS_SHARE * budget);
  for (const { key, listing } of ranked) if (!tryKeep(listing, budget)) listings.delete(key);
}
