import { setTimeout } from 'node:timers/promises';
import { AccessDenied, NetworkFault } from '../../network/faults.js';
import type { NetworkSettings } from '../../network/retries.js';

const FIRST_DELAY_MS = 100;
const MAX_DELAY_MS = 5000;
const MAX_PAUSE_MS = 10 * 60_000;

/**
 * Retries the requests to a registry through an outage, for up to the network timeout. After that it pauses: calls fail
 * at once, so that the run goes on without the registry. The first call after the pause tries again.
 */
export class Retrier {
  /** When the current series of failures began. Any success clears it. */
  private failingSince?: number;
  /** The end of the wait that the registry asked for with `Retry-After`. */
  private notBefore = 0;
  private pause?: { readonly until: number; readonly ms: number; readonly fault: NetworkFault };
  private readonly timeoutMs: number;

  constructor(private readonly network: NetworkSettings) {
    this.timeoutMs = network.stallSeconds * 1000;
  }

  async run<T>(request: () => Promise<T>): Promise<T> {
    const { signal } = this.network;
    let firstFailure: number | undefined;
    for (let delay = FIRST_DELAY_MS; ; delay = Math.min(2 * delay, MAX_DELAY_MS)) {
      while (!this.isPaused() && performance.now() < this.notBefore)
        await setTimeout(this.notBefore - performance.now(), undefined, { signal });
      if (this.pause && this.isPaused()) throw this.pause.fault;
      try {
        const result = await request();
        this.failingSince = this.pause = undefined;
        return result;
      } catch (error) {
        if (error instanceof AccessDenied) throw this.startPause(error);
        if (!(error instanceof NetworkFault) || error.kind === 'lasting') throw error;
        const now = performance.now();
        const since = Math.min((firstFailure ??= now), (this.failingSince ??= now));
        const asked = error.waitMs ?? 0;
        this.notBefore = Math.max(this.notBefore, now + asked);
        if (now - since >= this.timeoutMs || asked > this.timeoutMs) throw this.startPause(error);
        // Parallel requests fail together. Random jitter keeps them from all retrying together.
        await setTimeout(delay * (0.5 + Math.random() / 2), undefined, { signal });
      }
    }
  }

  /** Ends a pause early, but not before the time that the registry asked for. */
  resume(): void {
    if (this.pause) this.pause = { ...this.pause, until: this.notBefore };
  }

  isPaused(): boolean {
    return performance.now() < (this.pause?.until ?? 0);
  }

  /** Starts a pause, and returns the fault to throw. Each consecutive pause is twice as long as the previous pause. */
  private startPause(fault: NetworkFault): NetworkFault {
    const ms = Math.min(this.pause ? 2 * this.pause.ms : this.timeoutMs, MAX_PAUSE_MS);
    if (!this.isPaused()) this.pause = { until: Math.max(performance.now() + ms, this.notBefore), ms, fault };
    return fault;
  }
}
