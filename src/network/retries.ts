import { setTimeout } from 'node:timers/promises';
import { NetworkFault, ResponseTimeout } from './faults.js';

const FIRST_DELAY_MS = 500;
const MAX_DELAY_MS = 30_000;
/** Shorter than `MAX_DELAY_MS`, so that a run goes on soon after the server is back. */
const MAX_OUTAGE_DELAY_MS = 2000;

/** A transfer fails if `Retry-After` asks for a wait that is longer than both this and the timeout. */
const MAX_RETRY_AFTER_MS = 300_000;

export interface NetworkSettings {
  /** How many times a transfer is retried after a transient fault. */
  readonly retries: number;
  /** How long a transfer may make no progress before it fails. */
  readonly stallSeconds: number;
  readonly signal?: AbortSignal;
}

/**
 * Tracks whether a server has answered in this run, and since when it is down. All transfers to the server share it.
 */
export class ServerHealth {
  hasAnswered = false;
  private downSince?: number;

  noteAnswer(): void {
    this.hasAnswered = true;
    this.downSince = undefined;
  }

  /**
   * Records an outage, and returns true if retries should go on. They go on for `retries * stallSeconds`, which is as
   * long as they would take on a silent server. A server that has never answered is not waited for, as its address may
   * be wrong. `failingSince` is when this transfer first failed, and limits its wait even while other transfers
   * succeed.
   */
  isWorthWaitingFor({ retries, stallSeconds }: NetworkSettings, failingSince = Infinity): boolean {
    const now = performance.now();
    this.downSince ??= now;
    return this.hasAnswered && now - Math.min(this.downSince, failingSince) < retries * stallSeconds * 1000;
  }
}

/** Counts the failed attempts of one transfer. With `health`, it also waits for the end of a short outage. */
export class Retries {
  private tries = 0;
  private triesInOutage = 0;
  private failingSince?: number;

  constructor(
    private readonly settings: NetworkSettings,
    private readonly health?: ServerHealth,
  ) {}

  /** Waits until the next attempt is due. Throws `error` if the transfer should not be retried. */
  async pauseAfter(error: unknown): Promise<void> {
    const { settings, health } = this;
    settings.signal?.throwIfAborted();
    if (!(error instanceof NetworkFault) || error.kind === 'lasting') throw error;
    if (error instanceof ResponseTimeout && !health?.hasAnswered) throw error;
    this.failingSince ??= performance.now();
    const isOutage = error.kind === 'outage';
    const isWaiting = isOutage && health?.isWorthWaitingFor(settings, this.failingSince);
    if (isWaiting) this.triesInOutage++;
    else if (this.tries - (isOutage ? 0 : this.triesInOutage) >= settings.retries) throw error;
    const longest = this.triesInOutage > 0 ? MAX_OUTAGE_DELAY_MS : MAX_DELAY_MS;
    const { waitMs = 0 } = error;
    if (waitMs > Math.max(MAX_RETRY_AFTER_MS, settings.stallSeconds * 1000)) throw error;
    const delay = Math.max(waitMs, Math.min(FIRST_DELAY_MS * 2 ** this.tries++, longest));
    await setTimeout(delay, undefined, { signal: settings.signal });
  }
}

export async function withRetries<T>(
  settings: NetworkSettings,
  attempt: () => Promise<T>,
  health?: ServerHealth,
): Promise<T> {
  const retries = new Retries(settings, health);
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      await retries.pauseAfter(error);
    }
  }
}
