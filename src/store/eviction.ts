import { type Warn, warning } from '../diagnostics/diagnostic.js';
import { removeBuildTrees } from './build-trees.js';
import { collectGarbage, type NeededRefs, type EvictionTargets } from './garbage-collection.js';
import { describeSpace, type StoreCapacity, capacityFor, type StoreLimits } from './limits.js';
import type { Store } from './store.js';

/**
 * If an eviction leaves the store over its limits, the next one waits this many times as long as that eviction took.
 */
const COOLDOWN_FACTOR = 10;
/** An eviction that is quicker than this has no cooldown. */
const QUICK_MS = 500;
const NEARLY_FULL = 0.9;
/** Nothing reports that a composite is gone for good, so its build tree is removed after this long without use. */
const MAX_IDLE_TREE_MS = 30 * 86_400_000;

/** Which of a running build's refs an eviction may remove. Each level includes the levels before it. */
export type Evictable = 'unneeded' | 'restorable' | 'rebuildable';

/** What an eviction needs from a running build. */
export interface RunningBuild {
  neededRefs(evictable: Evictable): Promise<NeededRefs>;
  /** Waits for uploads and removes idle sandbox roots, as both keep blobs on the disk. */
  releaseBlobs(evictable: Evictable): Promise<void>;
}

/**
 * Keeps a store within its limits. The refs used longest ago are removed first. If the disk is still short, so are
 * those that a running build can get again. Leased blobs and refs always stay. Nothing is evicted while another process
 * uses the store.
 */
export class Eviction {
  /** Set while a build runs. */
  build?: RunningBuild;
  private queue: Promise<unknown> = Promise.resolve();
  /** Set if the last eviction left the store over its limits. */
  private shortfall?: { readonly endedLeases: number; readonly cooldownUntil: number };
  private hasWarned = false;
  /** The number of refs that this run has evicted. */
  evictedCount = 0;

  constructor(
    private readonly store: Store,
    private readonly limits: StoreLimits,
    private readonly warn: Warn,
  ) {}

  /** The most bytes that the store may hold now. */
  get capacity(): number {
    return this.capacityWith(this.store.usage.bytes()).maxBytes;
  }

  /** Makes room for work that will take `expected` bytes of the disk. The call is cheap while there is room. */
  makeRoom(expected = 0): Promise<void> {
    return this.enqueue(async () => {
      if (!this.isOver(expected) || this.shouldSkip(expected)) return;
      const start = performance.now();
      // Ended leases are counted first. One that ends during this eviction keeps its blobs, so `shouldSkip` must see it
      // as newly ended.
      const endedLeases = this.store.leases.endedCount;
      const targetsFor = (used: number) => this.capacityWith(used, expected);
      if (!(await this.evict(targetsFor, 'unneeded'))) return;
      // An eviction that ends just below the limit would be needed again for the next build.
      if (this.build && this.isOver(expected, NEARLY_FULL)) {
        await this.build.releaseBlobs('restorable');
        await this.evict(targetsFor, 'restorable');
      }
      const took = performance.now() - start;
      const cooldownUntil = took < QUICK_MS ? 0 : performance.now() + COOLDOWN_FACTOR * took;
      this.shortfall = this.isOver(expected) ? { endedLeases, cooldownUntil } : undefined;
      if (this.isOver(0)) this.warnOnce();
    });
  }

  /** Removes idle build trees, and brings the store within its limits. Call it at the end of a run. */
  async finishRun(): Promise<void> {
    await removeBuildTrees(this.store, this.capacityWith(this.store.usage.bytes()).isCritical ? 0 : MAX_IDLE_TREE_MS);
    await this.makeRoom();
  }

  /** Removes all build trees and everything that is `evictable`. Call it when the disk has run full. */
  clear(evictable: Evictable): Promise<void> {
    return this.enqueue(async () => {
      await this.build?.releaseBlobs(evictable);
      await removeBuildTrees(this.store);
      await this.evict(() => ({ target: 0, diskTarget: 0 }), evictable);
    });
  }

  /** Removes only the blobs that no ref leads to. */
  async sweep(): Promise<void> {
    await this.enqueue(() => this.evict(() => ({ target: Infinity, diskTarget: Infinity }), 'unneeded'));
  }

  describeSpace(): string[] {
    return describeSpace(this.store.folder, this.store.usage.bytes(), this.limits);
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(() => this.store.leases.without(work));
    this.queue = result.catch(() => undefined);
    return result;
  }

  private capacityWith(used: number, expected = 0): StoreCapacity {
    return capacityFor(this.store.folder, used, this.limits, expected);
  }

  private isOver(expected: number, share = 1): boolean {
    const used = this.store.usage.bytes();
    return used > 0 && used > share * this.capacityWith(used, expected).maxBytes;
  }

  /** True if the last eviction fell short, and either no lease has ended since it began or its cooldown still runs. */
  private shouldSkip(expected: number): boolean {
    if (!this.shortfall) return false;
    const { endedLeases, cooldownUntil } = this.shortfall;
    if (endedLeases === this.store.leases.endedCount) return true;
    const mayCoolDown = this.build !== undefined && !this.capacityWith(this.store.usage.bytes(), expected).isCritical;
    return mayCoolDown && performance.now() < cooldownUntil;
  }

  /** Returns false, and evicts nothing, if another process uses the store. */
  private evict(targetsFor: (used: number) => EvictionTargets, evictable: Evictable): Promise<boolean> {
    const { store } = this;
    const collect = async () => {
      const needed = (await this.build?.neededRefs(evictable)) ?? new Map<string, boolean>();
      this.evictedCount += await collectGarbage(store, targetsFor, needed);
    };
    return store.scratch.runExclusively(() => store.leases.whileFrozen(collect));
  }

  private warnOnce(): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.warn(
      warning('store-full', 'the store is beyond its limits with only what this run needs', {
        details: this.describeSpace(),
        hint: 'free some space, or change `cache.quota`, `cache.reserved-disk-space` or `cachedir` in the user configuration',
      }),
    );
  }
}
