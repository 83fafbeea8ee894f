import { setTimeout } from 'node:timers/promises';

const WINDOW_MS = 60_000;

/** Limits how many calls start within any minute. */
export class RateLimit {
  private readonly starts: number[] = [];

  constructor(private readonly perMinute: number) {}

  /** Waits until another call may start. */
  async acquire(signal?: AbortSignal): Promise<void> {
    const now = Date.now();
    const start = Math.max(
      now,
      (this.starts.length < this.perMinute ? -Infinity : (this.starts.shift() ?? 0)) + WINDOW_MS,
    );
    this.starts.push(start);
    if (start > now) await setTimeout(start - now, undefined, { signal });
  }
}
