import { setTimeout } from 'node:timers/promises';

const WINDOW_MS = 60_000;

/** Limits how many calls start within any minute. */
export class RateLimit {
  /** The start times of the last `perMinute` calls, oldest first. A waiting call's time is in the future. */
  private readonly starts: number[] = [];

  constructor(private readonly perMinute: number) {}

  /** Waits until another call may start. */
  async acquire(signal?: AbortSignal): Promise<void> {
    const now = Date.now();
    const oldest = this.starts.length < this.perMinute ? undefined : this.starts.shift();
    const start = oldest === undefined ? now : Math.max(now, oldest + WINDOW_MS);
    this.starts.push(start);
    if (start > now) await setTimeout(start - now, undefined, { signal });
  }
}
