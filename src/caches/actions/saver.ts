import type { Definition } from '../../elements/element.js';
import { present, sum } from '../../host/collections.js';
import type { Store } from '../../store/store.js';
import type { Traffic } from '../cache.js';
import type { Breaker } from './breaker.js';
import type { IndexSeries } from './cache-index.js';
import { Catalogue, type Listing, type Rating } from './catalogue.js';
import { blobsOf, type Offer } from './offer.js';
import { Packer } from './packer.js';
import type { Packs } from './packs.js';
import type { Retention } from './retention.js';
import { type Consignment, type Homes, type Pack, packsFor } from './shipment.js';

/** The build time assumed for content that has no measured time, such as a junction's sources. */
const GUESSED_SECONDS = 60;

export interface SaverParts {
  readonly store: Store;
  readonly packs: Packs;
  readonly homes: Homes;
  readonly breaker: Breaker;
  readonly retention: Retention;
  /** The index series of the job's own ref. */
  readonly series: IndexSeries;
  /** The builds that stage an element. */
  readonly readersOf: (element: Definition) => readonly number[];
}

interface Waiting {
  readonly offer: Offer;
  readonly element?: Definition;
  /** The bytes that the save would upload, and the existing packs that hold its other blobs. */
  cost?: Pick<Consignment, 'bytes' | 'packs'>;
  /** Set if the latest batch found no room for the save in the budget. */
  isOverBudget?: boolean;
  /**
   * Set if this run needs the artifact again but has no disk space to keep it. The artifact is then uploaded even if it
   * is over the budget and no index will list it.
   */
  isUrgent?: boolean;
}

/**
 * Saves to the Actions cache in batches. Start at `saveBatch`: it chooses the pending saves that are worth their room,
 * uploads their packs, and writes the index.
 */
export class Saver {
  readonly saved = { artifacts: 0, sources: 0, bytes: 0 } satisfies Traffic;
  /** The elements of the graph that had a listing, and lost it when the index was last trimmed. */
  private dropped: readonly Definition[] = [];
  /**
   * The queued saves, by first key. A save stays queued until its packs are uploaded, so every batch reconsiders it.
   */
  private readonly waiting = new Map<string, Waiting>();
  /** The saves whose packs are uploaded, but which no written index lists yet. */
  private unlisted: Offer[] = [];
  /** The listings and timings that this job has added. */
  private readonly added = new Catalogue();
  private readonly packer: Packer;
  private hasNewTimings = false;

  constructor(private readonly parts: SaverParts) {
    this.packer = new Packer(parts.retention.budget);
  }

  /** How many results did not fit in the budget. */
  get overBudget(): number {
    return this.dropped.length + [...this.waiting.values()].filter(({ isOverBudget }) => isOverBudget).length;
  }

  /** The names of the elements that a fault has kept from being saved. */
  get unsaved(): string[] {
    const offers = [...this.waiting.values()].flatMap(({ offer, isOverBudget }) => (isOverBudget ? [] : offer));
    return [...offers, ...this.unlisted].flatMap(({ name }) => name ?? []);
  }

  add(offer: Offer, element?: Definition): void {
    this.waiting.set(offer.keys[0], { offer, element });
  }

  /** Marks the queued saves with these keys as urgent. Returns true if there were any. */
  markUrgent(keys: ReadonlySet<string>): boolean {
    const urgent = [...keys].flatMap((key) => this.waiting.get(key) ?? []);
    for (const each of urgent) each.isUrgent = true;
    return urgent.length > 0;
  }

  /** `own` is the index of the job's ref, and gets the new listings. `others` are the indexes of the other refs. */
  async saveBatch(own: Catalogue, others: readonly Catalogue[], isLast: boolean): Promise<void> {
    const { breaker, packs, retention, store } = this.parts;
    own.forget(packs.unsound);
    const chosen = await store.leases.without(() => this.choose(own, others, isLast));
    // Take a new lease: if an earlier batch skipped a save, the lease of the task that queued it has ended.
    const fault = await store.leases.during(() => this.upload(chosen, own));
    // Write the index even if an upload threw. Otherwise the packs that did arrive would be lost.
    const tidiesUp = isLast && !breaker.isPaused('save');
    const hasNews = this.unlisted.length > 0 || (tidiesUp && (this.hasNewTimings || packs.unsound.size > 0));
    const mayBeTrimmedSoon = tidiesUp && 2 * sum(own.packs().values()) > retention.budget;
    if (hasNews || mayBeTrimmedSoon) {
      const ratings = await retention.rate(own, others);
      if (hasNews || retention.isOutdated(own, ratings)) await this.writeIndex(own, others, ratings);
    }
    if (fault) throw fault.reason;
  }

  /** Returns the queued saves that would survive a trim if all were saved, and the urgent saves. */
  private async choose(own: Catalogue, others: readonly Catalogue[], isLast: boolean): Promise<Waiting[]> {
    const { retention } = this.parts;
    // Newest first, so that it wins a tie: a later run needs an artifact before the artifacts that it was built from.
    const candidates = [...this.waiting.values()].toReversed().filter(({ offer }) => this.isInStore(offer));
    for (const candidate of candidates) candidate.cost ??= this.measure(candidate, own);
    if (candidates.length === 0) return [];
    const trial = new Catalogue().absorb(own);
    for (const { offer, cost } of candidates) {
      const { bytes, packs } = present(cost);
      const listing = listingOf(offer, bytes, [...packs, { id: offer.root.hash, bytes }]);
      for (const key of offer.keys) trial.listings.set(key, listing);
    }
    if (!isLast) retention.addUpcoming(trial, others);
    if (sum(trial.packs().values()) > retention.budget) {
      this.packer.isBudgetFull = true;
      retention.apply(trial, await retention.rate(trial, others), others);
    }
    for (const each of candidates) each.isOverBudget = !each.isUrgent && !trial.listings.has(each.offer.keys[0]);
    return candidates.filter(({ isOverBudget }) => !isOverBudget);
  }

  /** Computes what a save would upload, and records the element's build time together with that size. */
  private measure(waiting: Waiting, own: Catalogue): Waiting['cost'] {
    const { bytes, packs } = this.consign(waiting);
    const { timing } = waiting.offer;
    for (const catalogue of timing ? [own, this.added] : []) catalogue.addTiming({ ...present(timing), bytes });
    this.hasNewTimings ||= timing !== undefined;
    return { bytes, packs };
  }

  /**
   * Uploads the packs of the chosen saves. A save with a pack that did not arrive stays queued. Returns the first local
   * error. Faults of the service go to the circuit breaker instead.
   */
  private async upload(chosen: readonly Waiting[], own: Catalogue): Promise<PromiseRejectedResult | undefined> {
    const { breaker, packs, homes } = this.parts;
    const consignments = chosen.filter(({ offer }) => this.isInStore(offer)).map((each) => this.consign(each));
    const results = await Promise.allSettled(
      packsFor(consignments, this.packer).map(({ pack, blobs }) =>
        breaker.guarded('save', async () => {
          pack.id = await packs.save(blobs, breaker.gate('save'));
          homes.add(pack, blobs);
          this.saved.bytes += pack.bytes;
        }),
      ),
    );
    for (const { offer, bytes, packs } of consignments) {
      if (packs.some(({ id }) => id === undefined)) continue;
      const listing = listingOf(offer, bytes, packs);
      for (const key of offer.keys) for (const catalogue of [own, this.added]) catalogue.listings.set(key, listing);
      this.waiting.delete(offer.keys[0]);
      this.unlisted.push(offer);
    }
    return results.find((result) => result.status === 'rejected');
  }

  private async writeIndex(own: Catalogue, others: readonly Catalogue[], ratings: Map<string, Rating>): Promise<void> {
    const { series, packs, retention } = this.parts;
    await series.update((catalogue) => {
      catalogue.forget(packs.unsound);
      this.added.forget(packs.unsound);
      catalogue.absorb(this.added);
      // The packs of a listing that an earlier batch trimmed are still on the server, and the listing may fit now.
      for (const [key, listing] of own.listings)
        if (!catalogue.listings.has(key) && ratings.has(listing.root.hash)) catalogue.listings.set(key, listing);
      retention.apply(catalogue, ratings, others);
      this.dropped = retention.dropped(own, catalogue);
    });
    for (const { content } of this.unlisted.splice(0)) this.saved[content]++;
    this.hasNewTimings = false;
  }

  private consign({ offer, element }: Waiting): Consignment {
    const { homes, store, readersOf } = this.parts;
    return homes.consign(offer, blobsOf(offer, store), element ? readersOf(element) : []);
  }

  private isInStore({ content, keys, root }: Offer): boolean {
    return this.parts.store.readRef(content, keys[0])?.hash === root.hash;
  }
}

/** Makes the listing for a save. Its rating is a first guess, which a job with a graph replaces. */
function listingOf({ root, timing, summary, isEssential }: Offer, bytes: number, packs: readonly Pack[]): Listing {
  return {
    root,
    packs: Object.fromEntries(packs.map((pack) => [present(pack.id), pack.bytes])),
    wantedAt: Date.now(),
    timing,
    summary,
    bytes,
    rating: { worth: (timing?.seconds ?? GUESSED_SECONDS) / Math.max(1, bytes), isTarget: isEssential || undefined },
  };
}
