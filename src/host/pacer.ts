import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 25;

/**
 * Yields to the event loop during a long run of synchronous file calls, which handle small files several times faster
 * than the thread pool. Without it, signals, finished builds and the progress display would have to wait.
 */
export class Pacer {
  private sliceStart = performance.now();

  /** Yields only if `SLICE_MS` have passed since the last yield, so it is cheap to call in a loop. */
  async yieldIfDue(): Promise<void> {
    if (performance.now() - this.sliceStart < SLICE_MS) return;
    await setImmediate();
    this.sliceStart = performance.now();
  }
}
