// The content of an index of the Actions cache. The fields of these interfaces are the stored format of `index.json`.
import { type Digest, SHA256 } from '../../store/digest.js';
import type { ContentSummary } from '../../store/reuse.js';

/** Enough for several large projects in one repository. The oldest timings are dropped first. */
const MAX_TIMINGS = 10_000;

/** How long an element took to build, and when it was built. */
export interface Timing {
  /** The element's identity. */
  readonly element: string;
  readonly seconds: number;
  readonly builtAt: number;
  /** The bytes that the element's artifact added to the cache, or would have added if it had fitted. */
  readonly bytes?: number;
}

/** A listing's priority for staying in the cache, as computed by the last job that had the listing in its graph. */
export interface Rating {
  /** The build seconds that each byte of the listing is expected to save per commit. time-saved.ts estimates it. */
  readonly worth: number;
  /** Set for a target, its run-time dependencies and a junction's sources, which `trim` keeps first. */
  readonly isTarget?: true;
  /** The identity of the listing's element. */
  readonly element?: string;
  /**
   * A hash of the project's name and options. If a job has the same `element` and `variant` under another key, the
   * listing is superseded and loses its rating.
   */
  readonly variant?: string;
  /**
   * A hash of the job's targets. A job with other targets may not see every build that needs the listing, so it may
   * raise the worth but not lower it.
   */
  readonly view?: string;
}

/** Where the blobs of one artifact, or of one junction's sources, are in the cache. */
export interface Listing {
  /** The digest of an artifact's record, or of the top folder of a junction's sources. */
  readonly root: Digest;
  /** The packs that together hold all the blobs: each pack's size in bytes, by its id. */
  readonly packs: Readonly<Record<string, number>>;
  /**
   * When a job last saved the listing or had it in its graph, in milliseconds since 1970.
   *
   * This time is also a priority. As it recedes, the listing's worth decays and a target goes stale. The later time
   * wins a tie in `trim`, and wins when `merge` finds two listings under one key.
   */
  readonly wantedAt: number;
  readonly timing?: Timing;
  readonly summary?: ContentSummary;
  /** The bytes that were uploaded for this listing, without the blobs that other packs already had. */
  readonly bytes?: number;
  /** Absent if the listing is superseded. Its worth is then 0. */
  readonly rating?: Rating;
}

export interface StoredIndex {
  readonly listings: Readonly<Record<string, Listing>>;
  /** Build times, including those of elements whose listings have been dropped. */
  readonly timings?: readonly Timing[];
}

/** An index in memory: a listing for each cache key and early-cutoff name, and each element's last build time. */
export class CacheIndex {
  readonly listings = new Map<string, Listing>();
  readonly timings = new Map<string, Timing>();

  /** Reads a stored index, and skips malformed listings and timings. */
  static of({ listings, timings = [] }: StoredIndex): CacheIndex {
    const index = new CacheIndex();
    for (const [key, listing] of Object.entries(listings)) if (isValid(listing)) index.listings.set(key, listing);
    for (const timing of [...[...index.listings.values()].map(({ timing }) => timing), ...timings])
      if (timing && areNumbers(timing.seconds, timing.builtAt, timing.bytes ?? 0)) index.addTiming(timing);
    return index;
  }

  addTiming(timing: Timing): void {
    if (timing.builtAt >= (this.timings.get(timing.element)?.builtAt ?? 0)) this.timings.set(timing.element, timing);
  }

  /** Adds the listings and timings of `other`. If both have a key, the listing with the later `wantedAt` wins. */
  merge(other: CacheIndex): this {
    for (const [key, listing] of other.listings)
      if (listing.wantedAt >= (this.listings.get(key)?.wantedAt ?? 0)) this.listings.set(key, listing);
    for (const timing of other.timings.values()) this.addTiming(timing);
    return this;
  }

  /** Removes every listing that needs any of these packs. */
  removeListingsUsing(packs: ReadonlySet<string>): void {
    for (const [key, listing] of this.listings)
      if (Object.keys(listing.packs).some((id) => packs.has(id))) this.listings.delete(key);
  }

  /** The size of every pack that the listings need, by pack id. */
  packSizes(): Map<string, number> {
    return new Map([...this.listings.values()].flatMap(({ packs }) => Object.entries(packs)));
  }

  toJSON(): StoredIndex {
    const timings = [...this.timings.values()].sort((a, b) => b.builtAt - a.builtAt).slice(0, MAX_TIMINGS);
    return { listings: Object.fromEntries(this.listings), timings };
  }
}

function isValid({ root, packs, wantedAt, timing, bytes, rating }: Listing): boolean {
  return (
    [root.hash, ...Object.keys(packs)].every((hash) => SHA256.test(hash)) &&
    areNumbers(wantedAt, timing?.seconds ?? 0, root.size, bytes ?? 0, rating?.worth ?? 0, ...Object.values(packs))
  );
}

function areNumbers(...values: unknown[]): boolean {
  return values.every(Number.isFinite);
}
