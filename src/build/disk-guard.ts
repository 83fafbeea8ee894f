import { diagnosticsOf } from '../diagnostics/caught.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { ReadWriteLock } from '../host/read-write-lock.js';
import { NO_SPACE } from '../sandbox/result.js';
import type { Eviction } from '../store/eviction.js';
import { diskAt } from '../store/limits.js';
import type { Store } from '../store/store.js';

/**
 * The interval at which free space is measured. A disk may be full only while a failing command ends, and a check is
 * cheap.
 */
const CHECK_MS = 25;
/** About what commands can write between two checks. A disk that had less free may have been full between them. */
const NEARLY_FULL_BYTES = 2 ** 26;
/** If the store's disk always had this many bytes free, a task's "no space" error was about another file system. */
const LOW_DISK_BYTES = 2 ** 30;

/** Evicts enough for work that will take about `expected` bytes. Whatever the task has leased by then stays. */
export type MakeRoom = (expected?: number) => Promise<void>;

/** A fetch, a restore or a build. */
export interface DiskTask<T> {
  run(makeRoom: MakeRoom): Promise<T>;
  /** Leases what the task reads from the store, so that the eviction before a retry leaves it. */
  claimInputs?(): Promise<void>;
  onRetry?(): void;
}

/** The state of the store and the disk during one attempt at a task. */
interface Attempt {
  readonly evictedBefore: number;
  ranWithOthers: boolean;
  /** The least free bytes that the store's disk was seen to have. */
  leastFree: number;
}

/**
 * Runs a build's tasks so that one fails for lack of space only if it does not fit on the disk by itself. The guard
 * evicts while tasks run. A task that fills the disk all the same runs again alone, with the store emptied around it.
 */
export class DiskGuard {
  private readonly lock = new ReadWriteLock();
  private readonly attempts = new Set<Attempt>();
  private readonly timer: NodeJS.Timeout;
  private evicting?: Promise<void>;

  constructor(
    private readonly store: Store,
    private readonly eviction: Eviction,
  ) {
    this.timer = setInterval(() => {
      this.check();
    }, CHECK_MS).unref();
  }

  async run<T>(task: DiskTask<T>): Promise<T> {
    let last = await this.lock.shared(() => this.attempt(task, (expected) => this.eviction.makeRoom(expected)));
    if ('result' in last) return last.result;
    return this.lock.exclusive(async () => {
      // Artifacts that no cache has are evicted only if evicting all others was not enough.
      for (const evictable of ['restorable', 'rebuildable'] as const) {
        if ('result' in last || (evictable === 'rebuildable' && !wasSurelyFull(last.error, last))) break;
        await this.store.leases.during(async () => {
          await task.claimInputs?.();
          await this.eviction.clear(evictable);
        });
        if (!last.ranWithOthers && last.evictedBefore === this.eviction.evictedCount) continue;
        task.onRetry?.();
        last = await this.attempt(task, () => this.eviction.clear(evictable));
      }
      if ('result' in last) return last.result;
      throw last.error;
    });
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.evicting;
  }

  /** Runs a task once. An error for lack of space on the store's disk is returned, and any other is thrown. */
  private async attempt<T>(
    task: DiskTask<T>,
    makeRoom: MakeRoom,
  ): Promise<{ result: T } | (Attempt & { error: unknown })> {
    const attempt = { evictedBefore: this.eviction.evictedCount, ranWithOthers: false, leastFree: Infinity };
    this.attempts.add(attempt);
    if (this.attempts.size > 1) for (const each of this.attempts) each.ranWithOthers = true;
    try {
      return { result: await this.store.leases.during(() => task.run(makeRoom)) };
    } catch (error) {
      this.measure();
      if (!isOutOfSpace(error, attempt)) throw error;
      return { ...attempt, error };
    } finally {
      this.attempts.delete(attempt);
    }
  }

  private check(): void {
    if (this.attempts.size === 0) return;
    this.measure();
    // A failed eviction is ignored here. The next task evicts too, and reports the error.
    this.evicting ??= this.eviction
      .makeRoom()
      .catch(() => undefined)
      .finally(() => (this.evicting = undefined));
  }

  private measure(): void {
    const { free } = diskAt(this.store.folder);
    for (const attempt of this.attempts) attempt.leastFree = Math.min(attempt.leastFree, free);
  }
}

/**
 * True if the task certainly failed for lack of space. Only then are artifacts evicted that would have to be built
 * again.
 */
function wasSurelyFull(error: unknown, { leastFree }: Attempt): boolean {
  return diagnosticsOf(error).some(
    (each) => each.code === 'disk-full' || (leastFree < NEARLY_FULL_BYTES && namesNoSpace(each)),
  );
}

function namesNoSpace({ message, details = [] }: Diagnostic): boolean {
  return [message, ...details].some((line) => line.includes(NO_SPACE));
}

/**
 * True if the task may have failed for lack of space. The test is wide: the disk may have room again by then, not every
 * program names the cause, and on a full disk a sandbox can write neither the log nor which command has failed.
 */
function isOutOfSpace(error: unknown, { leastFree }: Attempt): boolean {
  if (leastFree >= LOW_DISK_BYTES) return false;
  return diagnosticsOf(error).some(
    (each) =>
      ['disk-full', 'sandbox-failed'].includes(each.code) ||
      (each.code === 'command-failed' && leastFree < NEARLY_FULL_BYTES) ||
      namesNoSpace(each),
  );
}
