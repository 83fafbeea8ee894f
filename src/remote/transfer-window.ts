/** The speed that the window is sized for, in bytes per millisecond. A runner's disk takes in no more. */
const FULL_SPEED = 400_000;
const WINDOW_BYTES = { min: 6 * 2 ** 20, max: 48 * 2 ** 20 };

/**
 * Limits the bytes in flight to or from one server. A distant server needs many to keep the line full. From a near
 * server they would only pile up in memory, so the limit grows with the time of a round trip.
 */
export class TransferWindow {
  private usedBytes = 0;
  private readonly waiting: { readonly bytes: number; readonly start: () => void }[] = [];

  constructor(private readonly roundTripMs: () => number) {}

  /** Transfers start in the order of the calls. A transfer that is larger than the window runs alone. */
  async run<T>(bytes: number, transfer: () => Promise<T>): Promise<T> {
    await new Promise<void>((start) => {
      this.waiting.push({ bytes, start });
      this.startNext();
    });
    try {
      return await transfer();
    } finally {
      this.usedBytes -= bytes;
      this.startNext();
    }
  }

  private startNext(): void {
    const size = Math.min(WINDOW_BYTES.min + FULL_SPEED * this.roundTripMs(), WINDOW_BYTES.max);
    for (let [next] = this.waiting; next; [next] = this.waiting) {
      if (this.usedBytes > 0 && this.usedBytes + next.bytes > size) return;
      this.waiting.shift();
      this.usedBytes += next.bytes;
      next.start();
    }
  }
}
