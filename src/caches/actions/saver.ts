import type { Definition } from '../../elements/element.js';
import { present, sum } from '../../host/collections.js';
import type { Store } from '../../store/store.js';
import type { Traffic } from '../cache.js';
import { CacheIndex, type Listing, type Rating } from './cache-index.js';
import type { CircuitBreaker } from './circuit-breaker.js';
import type { IndexSeries } from './index-series.js';
import type { PackStore } from './pack-store.js';
import { Packer } from './packer.js';
import { blobsOf, type PendingSave } from './pending-save.js';
import type { Retention } from './retention.js';
import { type PlannedUpload, type BlobLocations, type Pack, planPacks } from './upload-plan.js';

/** The build time assumed for content that has no measured time, such as a junction's sources. */
const GUESSED_SECONDS = 60;

export interface SaverDependencies {
  readonly store: Store;
  readonly packs: PackStore;
  readonly blobLocations: BlobLocations;
  readonly breaker: CircuitBreaker;
  readonly retention: Retention;
  /** The index series of the job's own ref. */
  readonly series: IndexSeries;
  /** The builds that stage an element. */
  readonly buildsStaging: (element: Definition) => readonly number[];
}

interface QueuedSave {
  readonly pending: PendingSave;
  readonly element?: Definition;
  /** The bytes that the save would upload, and the existing packs that hold its other blobs. */
  cost?: Pick<PlannedUpload, 'bytes' | 'packs'>;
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
  /** The queued saves, by first key. A save stays until its packs are uploaded, so every batch reconsiders it. */
  private readonly queue = new Map<string, QueuedSave>();
  /** The saves whose packs are uploaded, but which no written index lists yet. */
  private unlisted: PendingSave[] = [];
  /** The listings and timings that this job has added. */
  private readonly added = new CacheIndex();
  private readonly packer: Packer;
  private hasNewTimings = false;

  constructor(private readonly dependencies: SaverDependencies) {
    this.packer = new Packer(dependencies.retention.budget);
  }

  /** How many results did not fit in the budget. */
  get overBudget(): number {
    return this.dropped.length + [...this.queue.values()].filter(({ isOverBudget }) => isOverBudget).length;
  }

  /** The names of the elements that a fault has kept from being saved. */
  get unsaved(): string[] {
    const saves = [...this.queue.values()].flatMap(({ pending, isOverBudget }) => (isOverBudget ? [] : pending));
    return [...saves, ...this.unlisted].flatMap(({ name }) => name ?? []);
  }

  add(pending: PendingSave, element?: Definition): void {
    this.queue.set(pending.keys[0], { pending, element });
  }

  /** Marks the queued saves with these keys as urgent. Returns true if there were any. */
  markUrgent(keys: ReadonlySet<string>): boolean {
    const urgent = [...keys].flatMap((key) => this.queue.get(key) ?? []);
    for (const each of urgent) each.isUrgent = true;
    return urgent.length > 0;
  }

  /** `own` is the index of the job's ref, and gets the new listings. `others` are the indexes of the other refs. */
  async saveBatch(own: CacheIndex, others: readonly CacheIndex[], isLast: boolean): Promise<void> {
    const { breaker, packs, retention, store } = this.dependencies;
    own.removeListingsUsing(packs.unusable);
    const chosen = await store.leases.without(() => this.choose(own, others, isLast));
    // Take a new lease: if an earlier batch skipped a save, the lease of the task that queued it has ended.
    const rejection = await store.leases.during(() => this.upload(chosen, own));
    // Write the index even if an upload threw. Otherwise the packs that did arrive would be lost.
    const isFinalWrite = isLast && !breaker.isPaused('save');
    const hasChanges = this.unlisted.length > 0 || (isFinalWrite && (this.hasNewTimings || packs.unusable.size > 0));
    const mayBeTrimmedSoon = isFinalWrite && 2 * sum(own.packSizes().values()) > retention.budget;
    if (hasChanges || mayBeTrimmedSoon) {
      const ratings = await retention.rate(own, others);
      if (hasChanges || retention.isOutdated(own, ratings)) await this.writeIndex(own, others, ratings);
    }
    if (rejection) throw rejection.reason;
  }

  /** Returns the queued saves that would survive a trim if all were saved, and the urgent saves. */
  private async choose(own: CacheIndex, others: readonly CacheIndex[], isLast: boolean): Promise<QueuedSave[]> {
    const { retention } = this.dependencies;
    // Later builds go first, to win ties in the trim: a run needs an artifact before those that it was built from.
    const candidates = [...this.queue.values()].toReversed().filter(({ pending }) => this.isInStore(pending));
    for (const candidate of candidates) candidate.cost ??= this.measure(candidate, own);
    if (candidates.length === 0) return [];
    const trial = new CacheIndex().merge(own);
    for (const { pending, cost } of candidates) {
      const { bytes, packs } = present(cost);
      const listing = listingOf(pending, bytes, [...packs, { id: pending.root.hash, bytes }]);
      for (const key of pending.keys) trial.listings.set(key, listing);
    }
    if (!isLast) retention.addPlaceholders(trial, others);
    if (sum(trial.packSizes().values()) > retention.budget) {
      this.packer.isBudgetFull = true;
      retention.apply(trial, await retention.rate(trial, others), others);
    }
    for (const each of candidates) each.isOverBudget = !each.isUrgent && !trial.listings.has(each.pending.keys[0]);
    return candidates.filter(({ isOverBudget }) => !isOverBudget);
  }

  /** Computes what a save would upload, and records the element's build time together with that size. */
  private measure(queued: QueuedSave, own: CacheIndex): QueuedSave['cost'] {
    const { bytes, packs } = this.planUpload(queued);
    const { timing } = queued.pending;
    for (const index of timing ? [own, this.added] : []) index.addTiming({ ...present(timing), bytes });
    this.hasNewTimings ||= timing !== undefined;
    return { bytes, packs };
  }

  /**
   * Uploads the packs of the chosen saves. A save with a pack that did not arrive stays queued. Returns the first local
   * error. Faults of the service go to the circuit breaker instead.
   */
  private async upload(chosen: readonly QueuedSave[], own: CacheIndex): Promise<PromiseRejectedResult | undefined> {
    const { breaker, packs, blobLocations } = this.dependencies;
    const uploads = chosen.filter(({ pending }) => this.isInStore(pending)).map((each) => this.planUpload(each));
    const results = await Promise.allSettled(
      planPacks(uploads, this.packer).map(({ pack, blobs }) =>
        breaker.guarded('save', async () => {
          pack.id = await packs.save(blobs, breaker.pauseCheck('save'));
          blobLocations.add(pack, blobs);
          this.saved.bytes += pack.bytes;
        }),
      ),
    );
    for (const { pending, bytes, packs } of uploads) {
      if (packs.some(({ id }) => id === undefined)) continue;
      const listing = listingOf(pending, bytes, packs);
      for (const key of pending.keys) for (const index of [own, this.added]) index.listings.set(key, listing);
      this.queue.delete(pending.keys[0]);
      this.unlisted.push(pending);
    }
    return results.find((result) => result.status === 'rejected');
  }

  private async writeIndex(
    own: CacheIndex,
    others: readonly CacheIndex[],
    ratings: Map<string, Rating>,
  ): Promise<void> {
    const { series, packs, retention } = this.dependencies;
    await series.update((index) => {
      index.removeListingsUsing(packs.unusable);
      this.added.removeListingsUsing(packs.unusable);
      index.merge(this.added);
      // The packs of a listing that an earlier batch trimmed are still on the server, and the listing may fit now.
      for (const [key, listing] of own.listings)
        if (!index.listings.has(key) && ratings.has(listing.root.hash)) index.listings.set(key, listing);
      retention.apply(index, ratings, others);
      this.dropped = retention.dropped(own, index);
    });
    for (const { content } of this.unlisted.splice(0)) this.saved[content]++;
    this.hasNewTimings = false;
  }

  private planUpload({ pending, element }: QueuedSave): PlannedUpload {
    const { blobLocations, store, buildsStaging } = this.dependencies;
    return blobLocations.planUpload(pending, blobsOf(pending, store), element ? buildsStaging(element) : []);
  }

  private isInStore({ content, keys, root }: PendingSave): boolean {
    return this.dependencies.store.readRef(content, keys[0])?.hash === root.hash;
  }
}

/** Makes the listing for a save. Its rating is a first guess, which a job with a graph replaces. */
function listingOf(
  { root, timing, summary, isEssential }: PendingSave,
  bytes: number,
  packs: readonly Pack[],
): Listing {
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
