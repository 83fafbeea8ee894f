import { setTimeout } from 'node:timers/promises';
import { CacheFault, type CacheTransport, type TransferLimits } from '../../github/cache-transport.js';
import { ServerHealth } from '../../network/retries.js';

const FIRST_DELAY_MS = 500;
const MAX_DELAY_MS = 8000;
/** A service that has never answered may be out of this runner's reach, so its calls are retried only for this long. */
const FIRST_ANSWER_SECONDS = 3;

/**
 * Retries calls through a short outage of the cache service. Without these retries, the circuit breaker would pause,
 * and every restore of the next minute would become a build.
 */
export class RetryingTransport implements CacheTransport {
  private readonly health = new ServerHealth();

  /** `outageSeconds` is the longest outage to wait for. Once `signal` is aborted, failed calls are not retried. */
  constructor(
    private readonly transport: CacheTransport,
    private readonly outageSeconds: number,
    private readonly signal?: AbortSignal,
  ) {}

  restore(key: string, folder: string, limits?: TransferLimits): Promise<string | undefined> {
    return this.retried(() => this.transport.restore(key, folder, limits));
  }

  save(key: string, folder: string, limits?: TransferLimits): Promise<boolean> {
    return this.retried(() => this.transport.save(key, folder, limits));
  }

  exists(key: string, folder: string): Promise<boolean> {
    return this.retried(() => this.transport.exists(key, folder));
  }

  settle(): Promise<void> {
    return this.transport.settle();
  }

  private async retried<T>(call: () => Promise<T>): Promise<T> {
    const { health, signal } = this;
    const start = performance.now();
    for (let delay = FIRST_DELAY_MS; ; delay = Math.min(2 * delay, MAX_DELAY_MS)) {
      try {
        const result = await call();
        health.noteAnswer();
        return result;
      } catch (error) {
        const isOutage = error instanceof CacheFault && !error.isRefusal;
        if (!isOutage || !this.isWorthRetrying(start)) throw error;
        await setTimeout(delay, undefined, { signal }).catch(() => undefined);
        if (signal?.aborted) throw error;
      }
    }
  }

  /** `start` is when the failing call was first made. */
  private isWorthRetrying(start: number): boolean {
    const { health, outageSeconds } = this;
    if (health.hasAnswered) return health.isWorthWaitingFor({ retries: 1, stallSeconds: outageSeconds }, start);
    return performance.now() - start < Math.min(outageSeconds, FIRST_ANSWER_SECONDS) * 1000;
  }
}
