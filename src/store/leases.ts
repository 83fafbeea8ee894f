import { AsyncLocalStorage } from 'node:async_hooks';

/** The blobs (by hash) and refs (by `refId`) that one task has written or counts on. */
export type Lease = Set<string>;

/**
 * Records what the store must not evict. The store adds each blob and ref that it touches to the lease of the calling
 * task, and the lease ends with the task. What is touched outside of any task stays for the whole run.
 */
export class Leases {
  private readonly wholeRun: Lease = new Set();
  /** `null` stands for code whose uses keep nothing. */
  private readonly context = new AsyncLocalStorage<Lease | null>();
  /** For each open lease, the number of promises that keep it open. */
  private readonly open = new Map<Lease, number>();
  /** For each blob or ref, the number of leases that have it. */
  private readonly holders = new Map<string, number>();
  /** Set during an eviction, to the leases that have ended since it began. */
  private deferred?: Lease[];
  /** Grows whenever something may have become free to evict. */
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

  /** Runs code that only looks at the store, and copes with an eviction of what it has seen. */
  without<T>(work: () => T): T {
    return this.context.run(null, work);
  }

  /** Runs code whose uses stay until the run ends, also from inside a task. */
  forWholeRun<T>(work: () => T): T {
    return this.context.run(this.wholeRun, work);
  }

  hold(id: string): void {
    const lease = this.current();
    if (!lease || lease.has(id)) return;
    lease.add(id);
    if (lease !== this.wholeRun) this.holders.set(id, (this.holders.get(id) ?? 0) + 1);
  }

  /** Empties the calling task's lease. The task claims again what it still needs. */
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

  /** No lease ends during an eviction. It has listed the refs at its start, and would not see those of a task that ended since. */
  async whileFrozen<T>(evict: () => Promise<T>): Promise<T> {
    const deferred: Lease[] = (this.deferred = []);
    try {
      return await evict();
    } finally {
      this.deferred = undefined;
      for (const lease of deferred) this.end(lease);
    }
  }

  /** Node tracks every promise of the process while a context is enabled. */
  close(): void {
    this.context.disable();
  }

  /** A timer or a socket can outlive the task that made it. Its uses then count for the whole run, which is always safe. */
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
