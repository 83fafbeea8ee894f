import fs from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { BlobThread, type FileCopy } from '../store/blob-thread.js';
import { TreeWriter } from '../store/checkout.js';
import type { Store } from '../store/store.js';
import type { FileEntry, Tree } from '../store/tree.js';

/** A batch is about ten milliseconds of work. Creating a file costs as much as copying `bytesPerFile` bytes. */
const BATCH = { bytes: 6 * 2 ** 20, bytesPerFile: 2 ** 15 };
/** Several batches are queued, so that the worker thread stays busy while the main thread copies a batch itself. */
const MAX_QUEUED_BATCHES = 3;

/** Writes a tree to a user's folder. A large tree is hashed and copied on two threads. */
export class FolderWriter extends TreeWriter {
  private batch: FileCopy[] = [];
  private batchBytes = 0;
  private thread?: BlobThread;
  private readonly queued = new Set<Promise<unknown>>();
  /** The files of the batches that failed on the worker thread. */
  private readonly failed: FileCopy[] = [];

  constructor(
    private readonly store: Store,
    private readonly signal?: AbortSignal,
  ) {
    super(store.blobs, false);
  }

  /** Writes the tree into the folder. When the promise settles, both threads have stopped writing. */
  async fill(folder: string, tree: Tree): Promise<void> {
    try {
      await this.overwrite(folder, tree);
      await this.copyOnMainThread(this.batch);
      await Promise.all(this.queued);
    } finally {
      await this.thread?.close();
    }
    // Retry on the main thread, where a failure gives an error with its code and hint.
    for (const { file } of this.failed) fs.rmSync(file, { force: true });
    await this.copyOnMainThread(this.failed);
  }

  protected override async writeFile(file: string, { digest, executable }: FileEntry): Promise<void> {
    this.batch.push({ file, digest, executable });
    this.batchBytes += digest.size + BATCH.bytesPerFile;
    if (this.batchBytes < BATCH.bytes) return;
    const { batch } = this;
    [this.batch, this.batchBytes] = [[], 0];
    // Yield to the event loop, to receive the worker thread's results.
    await setImmediate();
    if (this.queued.size < MAX_QUEUED_BATCHES) this.copyOnWorker(batch);
    else await this.copyOnMainThread(batch);
  }

  private copyOnWorker(batch: readonly FileCopy[]): void {
    const copying = (this.thread ??= new BlobThread(this.store, { onlyCopies: true }))
      .copyAll(batch)
      .catch(() => this.failed.push(...batch))
      .finally(() => this.queued.delete(copying));
    this.queued.add(copying);
  }

  private async copyOnMainThread(batch: readonly FileCopy[]): Promise<void> {
    for (const { file, digest, executable } of batch) {
      this.signal?.throwIfAborted();
      await this.blobs.copyTo(file, digest, executable);
    }
  }
}
