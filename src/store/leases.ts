import { AsyncLocalStorage } from 'node:async_hooks';

/** The blobs (by hash) and refs (by `refId`) that one task has written or relies on. */
export type Lease = Set<string>;

/**
 * Records what the store must not evict. The store adds each blob and ref that it touches to the lease of the calling
 * task, and the lease ends with the task. Blobs and refs that are touched outside of any task stay for the whole run.
 */
export class Leases {
  private readonly wholeRun: Lease = new Set();
  /** The calling task's lease, or `null` inside `without`. */
  private readonly context = new AsyncLocalStorage<Lease | null>();
  /** For each open lease, the number of promises that keep it open. */
  private readonly open = new Map<Lease, number>();
  /** For each blob or ref, the number of leases that hold it. */
  private readonly holders = new Map<string, number>();
  /** Set during an eviction, to the leases that have ended since it began. */
  private deferred?: Lease[];
  /** The number of leases that have ended. While it is unchanged, nothing has become free to evict. */
  endedCount = 0;

  /** Runs a task with a lease of its own. */
  async during<T>(task: (lease: ReadonlySet<string>) => Promise<T>): Promise<T> {
    const lease: Lease = new Set();
    this.open.set(lease, 1);
    try {
      return await this.context.run(lease, task, lease);
    } finally {
      this.release(lease);
    }
  }

  /** Keeps the calling task's lease open until work that it leaves in the background has ended. */
  extendUntil(work: Promise<unknown>): void {
    const lease = this.current();
    if (!lease || lease === this.wholeRun) return;
    this.open.set(lease, (this.open.get(lease) ?? 0) + 1);
    const release = () => {
      this.release(lease);
    };
    work.then(release, release);
  }

  /** Runs `work` with no lease. It must cope with the eviction of anything that it has read. */
  without<T>(work: () => T): T {
    return this.context.run(null, work);
  }

  /** Runs `work`, and leases what it touches until the run ends, also when called from inside a task. */
  forWholeRun<T>(work: () => T): T {
    return this.context.run(this.wholeRun, work);
  }

  hold(id: string): void {
    const lease = this.current();
    if (!lease || lease.has(id)) return;
    lease.add(id);
    if (lease !== this.wholeRun) this.holders.set(id, (this.holders.get(id) ?? 0) + 1);
  }

  /** Empties the calling task's lease. The task must claim again what it still needs. */
  releaseHeld(): void {
    const lease = this.current();
    if (!lease || lease === this.wholeRun) return;
    const held = new Set(lease);
    lease.clear();
    this.endOrDefer(held);
  }

  isHeld(id: string): boolean {
    return this.wholeRun.has(id) || this.holders.has(id);
  }

  /**
   * Puts off the end of all leases until `evict` is done. An eviction lists the refs at its start, and would miss newer
   * ones.
   */
  async whileFrozen<T>(evict: () => Promise<T>): Promise<T> {
    const deferred: Lease[] = (this.deferred = []);
    try {
      return await evict();
    } finally {
      this.deferred = undefined;
      for (const lease of deferred) this.end(lease);
    }
  }

  /** Disables the asynchronous context, as Node tracks every promise of the process while one is enabled. */
  close(): void {
    this.context.disable();
  }

  /**
   * A timer or a socket can outlive the task that made it. It then gets the whole run's lease, which is always safe.
   */
  private current(): Lease | null {
    const lease = this.context.getStore();
    return lease === null || (lease && this.open.has(lease)) ? lease : this.wholeRun;
  }

  private release(lease: Lease): void {
    const left = (this.open.get(lease) ?? 0) - 1;
    if (left > 0) {
      this.open.set(lease, left);
      return;
    }
    this.open.delete(lease);
    this.endOrDefer(lease);
  }

  private endOrDefer(lease: Lease): void {
    if (this.deferred) this.deferred.push(lease);
    else this.end(lease);
  }

  private end(lease: Lease): void {
    for (const id of lease) {
      const others = (this.holders.get(id) ?? 0) - 1;
      if (others > 0) this.holders.set(id, others);
      else this.holders.delete(id);
    }
    // Promises that the task has made still point to the lease, and some are kept for the whole run.
    lease.clear();
    this.endedCount++;
  }
}
