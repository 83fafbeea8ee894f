/**
 * The first batch starts soon, so that a short job that is killed still saves something. Later batches are further
 * apart, because each costs uploads.
 */
const FIRST_WAIT_MS = 5000;
const GROWTH = 4;
const MAX_WAIT_MS = 300_000;

/** Decides when a batch of uploads starts, and runs one batch at a time. */
export class BatchScheduler {
  private waitMs = FIRST_WAIT_MS;
  private timer?: NodeJS.Timeout;
  private sent: Promise<unknown> = Promise.resolve();
  /** The batch that is scheduled. `ended` resolves when the batch has ended, even if it failed. */
  private next?: { readonly ended: Promise<void>; readonly end: () => void };

  constructor(private readonly send: (isLast: boolean) => Promise<unknown>) {}

  /** Schedules a batch if none is scheduled. Resolves when that batch has ended. */
  request(): Promise<void> {
    if (this.next) return this.next.ended;
    this.timer = setTimeout(() => void this.flush().catch(() => undefined), this.waitMs);
    this.waitMs = Math.min(this.waitMs * GROWTH, MAX_WAIT_MS);
    let end = (): void => undefined;
    const ended = new Promise<void>((resolve) => (end = resolve));
    this.next = { ended, end };
    return ended;
  }

  /** Starts the scheduled batch now, if there is one, and waits for all batches. Rejects if any batch has failed. */
  flush(): Promise<unknown> {
    return this.next ? this.start(false) : this.sent;
  }

  /** Runs the last batch, even if none is scheduled, and waits for all batches. */
  finish(): Promise<unknown> {
    return this.start(true);
  }

  private start(isLast: boolean): Promise<unknown> {
    const { next } = this;
    clearTimeout(this.timer);
    this.next = undefined;
    return (this.sent = this.sent.then(() => this.send(isLast)).finally(next?.end));
  }
}
