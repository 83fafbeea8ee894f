import { Worker } from 'node:worker_threads';
import { bundleFile } from '../host/bundles.js';
import { present } from '../host/collections.js';
import type { Digest } from './digest.js';
import type { Store } from './store.js';
import type { FileEntry } from './tree.js';

/** A stream that waited for each of its pieces would fall behind the batches, and fill its buffers. */
const PIECES_AHEAD = 4;

export interface ThreadSetup {
  readonly store: string;
  readonly scratch: string;
}

/** A part of a blob. Those with one `draft` belong together. */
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
  { readonly pieces: readonly Piece[] } | { readonly copies: readonly (FileCopy & { readonly isSound: boolean })[] };

/** The digests of the blobs that a request has finished. A copied error would lose its code. */
export type ThreadAnswer = { readonly digests: Digest[] } | { readonly message: string; readonly code?: string };

/** Hashes, stores and copies blobs on a second thread. Bytes that are given to it are moved there, not copied. */
export class BlobThread {
  private readonly worker: Worker;
  /** The thread answers in the order of the requests. */
  private readonly waiting: ((answer: ThreadAnswer) => void)[] = [];
  private fault?: Error;
  private drafts = 0;

  /** A thread that only copies needs no working space, so the store may be read-only. */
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
    this.worker.on('message', (answer: ThreadAnswer) => this.waiting.shift()?.(answer));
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
        // Its failure is thrown where it is awaited.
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

  /** After a failure, any of the files may be there in part. */
  async copyAll(copies: readonly FileCopy[]): Promise<void> {
    const { blobs } = this.store;
    await this.send({
      copies: copies.map((each) => ({ ...each, isSound: blobs.isSound(each.digest, each.executable) })),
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
        this.store.blobs.vouchFor(present(digests[index]), executable);
      });
    return digests;
  }

  private async send(request: ThreadRequest, moved: readonly ArrayBuffer[] = []): Promise<Digest[]> {
    if (this.fault) throw this.fault;
    this.worker.postMessage(request, moved);
    const answer = await new Promise<ThreadAnswer>((settle) => this.waiting.push(settle));
    if (!('digests' in answer)) throw Object.assign(new Error(answer.message), { code: answer.code });
    return answer.digests;
  }
}

/** The buffers that hold nothing but these pieces. Small buffers are parts of a pool that others use too. */
export function ownBuffersOf(pieces: readonly Piece[]): ArrayBuffer[] {
  const buffers = new Set(pieces.map(({ bytes }) => bytes.buffer as ArrayBuffer));
  return [...buffers].filter(({ byteLength }) => byteLength > Buffer.poolSize);
}
