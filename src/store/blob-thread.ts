import { Worker } from 'node:worker_threads';
import { bundleFile } from '../host/bundles.js';
import { present } from '../host/collections.js';
import type { Digest } from './digest.js';
import type { Store } from './store.js';
import type { FileEntry } from './tree.js';

/** How many pieces of a stream may be in flight. Waiting for each piece would let the stream's buffers fill up. */
const PIECES_AHEAD = 4;

export interface ThreadSetup {
  readonly store: string;
  readonly scratch: string;
}

/** A part of a blob. Pieces with the same `draft` number belong to one blob. */
export interface Piece {
  readonly draft: number;
  readonly bytes: Uint8Array;
  readonly executable: boolean;
  readonly isLast: boolean;
  /** Set in place of a last piece, if the rest of the blob will not come. */
  readonly isAbandoned?: boolean;
}

/** A file to write from a blob. */
export interface FileCopy extends Pick<FileEntry, 'digest' | 'executable'> {
  readonly file: string;
}

export type ThreadRequest =
  { readonly pieces: readonly Piece[] } | { readonly copies: readonly (FileCopy & { readonly isVerified: boolean })[] };

/**
 * The digests of the blobs that a request has finished, or an error as plain data: cloning an `Error` would lose its
 * code.
 */
export type ThreadResponse = { readonly digests: Digest[] } | { readonly message: string; readonly code?: string };

/**
 * Hashes, stores and copies blobs on a second thread, which runs thread.ts. Buffers are transferred, so the caller
 * loses them.
 */
export class BlobThread {
  private readonly worker: Worker;
  /** The thread answers in the order of the requests. */
  private readonly waiting: ((response: ThreadResponse) => void)[] = [];
  private fault?: Error;
  private drafts = 0;

  /** With `onlyCopies` the thread needs no scratch space, so the store may be read-only. */
  constructor(
    private readonly store: Store,
    { onlyCopies = false } = {},
  ) {
    const workerData: ThreadSetup = { store: store.folder, scratch: onlyCopies ? '' : store.scratch.newPath() };
    this.worker = new Worker(bundleFile('thread'), {
      workerData,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 3 },
    });
    this.worker.on('message', (response: ThreadResponse) => this.waiting.shift()?.(response));
    this.worker.on('error', (error) => {
      this.fault = error;
      for (const settle of this.waiting.splice(0)) settle(error);
    });
  }

  addAll(blobs: readonly Pick<Piece, 'bytes' | 'executable'>[]): Promise<Digest[]> {
    return this.write(blobs.map((blob) => ({ ...blob, draft: this.drafts++, isLast: true })));
  }

  async addStream(chunks: AsyncIterable<Uint8Array>, executable: boolean): Promise<Digest> {
    const blob = { draft: this.drafts++, executable };
    const writes: Promise<unknown>[] = [];
    try {
      for await (const bytes of chunks) {
        const write = this.write([{ ...blob, bytes, isLast: false }]);
        // Avoids an unhandled rejection. The error is thrown below, where `write` is awaited.
        write.catch(() => undefined);
        if (writes.push(write) >= PIECES_AHEAD) await writes.shift();
      }
      await Promise.all(writes);
    } catch (error) {
      await this.write([{ ...blob, bytes: new Uint8Array(), isLast: false, isAbandoned: true }]);
      throw error;
    }
    return present((await this.write([{ ...blob, bytes: new Uint8Array(), isLast: true }]))[0]);
  }

  /** Writes files from blobs. After a failure, any of the files may be partly written. */
  async copyAll(copies: readonly FileCopy[]): Promise<void> {
    const { blobs } = this.store;
    await this.send({
      copies: copies.map((each) => ({ ...each, isVerified: blobs.isVerified(each.digest, each.executable) })),
    });
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }

  private async write(pieces: readonly Piece[]): Promise<Digest[]> {
    const digests = await this.send({ pieces }, ownBuffersOf(pieces));
    pieces
      .filter(({ isLast }) => isLast)
      .forEach(({ executable }, index) => {
        this.store.blobs.markVerified(present(digests[index]), executable);
      });
    return digests;
  }

  private async send(request: ThreadRequest, transferList: readonly ArrayBuffer[] = []): Promise<Digest[]> {
    if (this.fault) throw this.fault;
    this.worker.postMessage(request, transferList);
    const response = await new Promise<ThreadResponse>((settle) => this.waiting.push(settle));
    if (!('digests' in response)) throw Object.assign(new Error(response.message), { code: response.code });
    return response.digests;
  }
}

/**
 * Returns the buffers that can be transferred to another thread. Small buffers are left out, as they may be Node's
 * shared pool.
 */
export function ownBuffersOf(pieces: readonly Piece[]): ArrayBuffer[] {
  const buffers = new Set(pieces.map(({ bytes }) => bytes.buffer as ArrayBuffer));
  return [...buffers].filter(({ byteLength }) => byteLength > Buffer.poolSize);
}
