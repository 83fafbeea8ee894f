import fs from 'node:fs';
import { type Digest, streamFile } from '../store/digest.js';
import type { Store } from '../store/store.js';

/** How many integrated roots stay in memory. One root can have 100,000 files. */
const MAX_KEPT = 8;

interface Finished<T> {
  readonly result: T;
  /** The blob with the output of the commands. */
  readonly log: Digest;
  /** The hashes of the blobs that the job has added to its root. No ref keeps them in the store. */
  readonly blobs: readonly string[];
}

/** Runs the integration commands of a root once, for all elements that have the same dependencies. */
export class SharedIntegrations<T> {
  private readonly running = new Map<string, Promise<unknown>>();
  /** The results by key, with the most recently used last. */
  private readonly finished = new Map<string, Finished<T>>();

  constructor(private readonly store: Store) {}

  /**
   * Returns the result of the job named `key`, and makes sure that its output is in the file `log`. `run` runs the job
   * with that log. If `run` throws, as for a time limit or a full disk, only this caller gets the error, and the next
   * caller runs the job again.
   */
  async resultOf(key: string, log: string, run: () => Promise<T>): Promise<T> {
    while (this.running.has(key)) await this.running.get(key);
    const earlier = this.finished.get(key);
    if (earlier && this.claim(earlier)) {
      this.remember(key, earlier);
      for await (const chunk of streamFile(await this.store.blobs.verifiedFile(earlier.log)))
        fs.appendFileSync(log, chunk);
      return earlier.result;
    }
    const running = this.runAndRecord(log, run);
    this.running.set(key, Promise.allSettled([running]));
    try {
      const finished = await running;
      this.claim(finished);
      this.remember(key, finished);
      return finished.result;
    } finally {
      this.running.delete(key);
    }
  }

  private runAndRecord(log: string, run: () => Promise<T>): Promise<Finished<T>> {
    const { blobs, leases } = this.store;
    return leases.during(async (lease) => {
      const start = fs.statSync(log).size;
      const result = await run();
      const output = await blobs.addStream(fs.createReadStream(log, { start }));
      return { result, log: output, blobs: [...lease].filter((hash) => blobs.has({ hash })) };
    });
  }

  /** Leases the blobs of a result. Returns false if one of them has been evicted. */
  private claim({ blobs }: Finished<T>): boolean {
    return blobs.every((hash) => this.store.blobs.claim({ hash }));
  }

  private remember(key: string, finished: Finished<T>): void {
    this.finished.delete(key);
    this.finished.set(key, finished);
    const [oldest] = this.finished.keys();
    if (oldest !== undefined && this.finished.size > MAX_KEPT) this.finished.delete(oldest);
  }
}
