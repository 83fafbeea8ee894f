import { messageOf } from '../../diagnostics/caught.js';
import { type Warn, warning } from '../../diagnostics/diagnostic.js';
import { CacheFault } from '../../github/cache-transport.js';
import { CACHE_UNAVAILABLE } from '../cache.js';

/** How long calls are paused after the service's first fault. Each further fault doubles the pause. */
const FIRST_PAUSE_MS = 60_000;
const MAX_PAUSE_MS = 15 * 60_000;

type Direction = 'restore' | 'save';

/**
 * A circuit breaker for the Actions cache, as each call to a failing service can take a whole time-out.
 * After a failed save, restores go on. After a failed restore, both pause.
 */
export class CircuitBreaker {
  private fault?: string;
  private wasTriedAgain = false;
  private readonly pausedUntil = { restore: 0, save: 0 };
  private pauseMs = FIRST_PAUSE_MS;

  /** `isLocalError` recognises errors that the service did not cause. They are rethrown, and start no pause. */
  constructor(
    private readonly warn: Warn,
    private readonly isLocalError: (error: unknown) => boolean,
  ) {}

  /** The first fault, worded for the summary. */
  get note(): string | undefined {
    return this.wasTriedAgain ? `${this.fault ?? ''}; tried again later` : this.fault;
  }

  isPaused(direction: Direction): boolean {
    return Date.now() < this.pausedUntil[direction];
  }

  /** Runs `work`. Returns undefined if this direction is paused, or if the service fails during the call. */
  async guarded<T>(direction: Direction, work: () => Promise<T>): Promise<T | undefined> {
    try {
      if (this.isPaused(direction)) return undefined;
      this.wasTriedAgain ||= this.fault !== undefined && !this.isPaused('save');
      return await work();
    } catch (error) {
      if (this.isLocalError(error)) throw error;
      if (!this.isPaused(direction)) this.pause(direction, error);
      return undefined;
    }
  }

  /**
   * Returns a function that throws during a pause. A queued transfer calls it on starting, as a pause may have begun
   * since.
   */
  pauseCheck(direction: Direction): () => void {
    return () => {
      if (this.isPaused(direction)) throw new CacheFault(this.fault);
    };
  }

  private pause(direction: Direction, error: unknown): void {
    this.pausedUntil.save = this.pausedUntil[direction] = Date.now() + this.pauseMs;
    this.pauseMs = Math.min(2 * this.pauseMs, MAX_PAUSE_MS);
    if (this.fault !== undefined) return;
    this.fault = `${direction === 'save' ? 'not saved to' : 'switched off'} after a fault: ${messageOf(error)}`;
    const hint = 'the build goes on without it, and tries it again in a minute';
    this.warn(warning(CACHE_UNAVAILABLE, `the Actions cache is ${this.fault}`, { hint }));
  }
}
