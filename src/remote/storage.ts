import { randomUUID } from 'node:crypto';
import { awaitAllSettled, mapLimited, present } from '../host/collections.js';
import { NetworkFault, NotFound } from '../network/faults.js';
import { Retries, withRetries } from '../network/retries.js';
import { BlobThread } from '../store/blob-thread.js';
import { bytesOf, type Digest, streamFile, uniqueBlobs } from '../store/digest.js';
import type { Store } from '../store/store.js';
import type { Tree } from '../store/tree.js';
import { type Connection, isUnimplemented, requireOk, type ResponseOf } from './connection.js';
import {
  BATCH_READ_BLOBS,
  BATCH_UPDATE_BLOBS,
  BYTE_STREAM_READ,
  BYTE_STREAM_WRITE,
  FIND_MISSING_BLOBS,
  GET_CAPABILITIES,
  GET_TREE,
} from './methods.js';
import { TransferWindow } from './transfer-window.js';

const QUERIES_AT_ONCE = 8;
/** The most transfers that one call of `receive` or `send` runs at once. The `TransferWindow` usually allows fewer. */
const TRANSFERS_AT_ONCE = 48;
/** The most bytes that one stream counts as in the `TransferWindow`. */
const MAX_STREAM_BYTES = 12 * 2 ** 20;
/** Well inside gRPC's usual limit of 4 MiB for a message. */
const MAX_BATCH_BYTES = 2 ** 20;
/** The overhead of one blob in a batch: a digest and a status, with their framing. */
const BYTES_PER_ITEM = 100;
/**
 * A smaller batch bypasses the window. It is mostly folders, whose content cannot be requested until they have arrived.
 */
const SMALL_BATCH_BYTES = 2 ** 17;

export interface WantedBlob extends Digest {
  readonly executable?: boolean;
}

/** Moves blobs between the store and a server: small ones in batches, large ones as streams, several at once. */
export class RemoteStorage {
  readonly transferredBytes = { received: 0, sent: 0 };
  private readonly window = new TransferWindow(() => this.connection.roundTripMs ?? 0);
  /** The running downloads by hash. Artifacts that are pulled side by side share many blobs. */
  private readonly downloading = new Map<string, Promise<void>>();
  private readonly writer: BlobThread;
  private readonly earlyCapabilities: Promise<ResponseOf<typeof GET_CAPABILITIES> | undefined>;
  private batchLimit?: Promise<number>;
  /** False once the server has turned down `GetTree`, which not all servers implement. */
  private supportsGetTree = true;

  constructor(
    private readonly connection: Connection,
    private readonly store: Store,
  ) {
    // The thread and the capabilities call both start early, while the connection is made and the first key is looked
    // up.
    this.writer = new BlobThread(store);
    const { instanceName } = connection;
    this.earlyCapabilities = connection.attempt(GET_CAPABILITIES, { instanceName }).catch(() => undefined);
  }

  /** Downloads the blobs that the store lacks. Throws `NotFound` if the server lacks one too. */
  async receive(blobs: readonly WantedBlob[]): Promise<void> {
    const maxBytes = await this.batchBytes();
    const unique = uniqueBlobs(blobs);
    const others = new Set(unique.flatMap(({ hash }) => this.downloading.get(hash) ?? []));
    // Blobs that another transfer is downloading are claimed too, or they could be evicted once that transfer has
    // ended.
    const missing = unique.filter((blob) => !this.store.blobs.claim(blob) && !this.downloading.has(blob.hash));
    const own = this.inBatches(
      missing,
      maxBytes,
      (batch) => this.readBatch(batch),
      (blob) => this.readStream(blob),
    ).finally(() => {
      // This must not wait for the other downloads: a caller that asks again would find the failed download forever.
      for (const { hash } of missing) this.downloading.delete(hash);
    });
    for (const { hash } of missing) this.downloading.set(hash, own);
    const [mine] = await Promise.allSettled([own, ...others]);
    if (mine.status === 'rejected') throw mine.reason;
    // Another artifact's transfer may have failed on an unrelated blob, before it got the shared blobs.
    const left = others.size > 0 ? unique.filter((blob) => !this.store.blobs.has(blob)) : [];
    if (left.length > 0) await this.receive(left);
  }

  async receiveTree(root: Digest, { withFiles } = { withFiles: true }): Promise<void> {
    if (!this.store.blobs.claim(root)) await this.receiveFolders(root);
    await this.receive([root]);
    await this.receiveBelow([this.store.tree(root)], new Set(), withFiles);
  }

  /** Downloads all folders of a tree in one round trip. `receiveBelow` gets any folder that this call misses. */
  private async receiveFolders(root: Digest): Promise<void> {
    const { connection, store } = this;
    if (!this.supportsGetTree || root.size === 0) return;
    try {
      for await (const page of connection.receive(GET_TREE, {
        instanceName: connection.instanceName,
        rootDigest: root,
      }))
        for (const folder of page.directories) this.transferredBytes.received += store.blobs.addBytes(folder).size;
    } catch (error) {
      if (!(error instanceof NetworkFault)) throw error;
      if (isUnimplemented(error)) this.supportsGetTree = false;
    }
  }

  /**
   * Downloads a tree one level of folders at a time. A level's files are transferred while the levels below are read.
   */
  private async receiveBelow(level: readonly Tree[], seen: Set<Tree>, withFiles: boolean): Promise<void> {
    const entries = level.flatMap((folder) => [...folder.entries.values()]);
    const folders = [...new Set(entries.filter((entry) => entry.type === 'directory'))].filter(
      (each) => !seen.has(each),
    );
    for (const folder of folders) seen.add(folder);
    const files = entries.flatMap((entry) =>
      withFiles && entry.type === 'file' ? { ...entry.digest, executable: entry.executable } : [],
    );
    const below =
      folders.length > 0 &&
      this.receive(folders.map(({ digest }) => digest)).then(() => this.receiveBelow(folders, seen, withFiles));
    await awaitAllSettled([below, this.receive(files)]);
  }

  /** Returns the blobs that the server lacks. */
  async missing(blobs: readonly Digest[]): Promise<Digest[]> {
    const queries = batchesOf(blobs, MAX_BATCH_BYTES / 2, () => 0);
    const ask = (batch: Digest[]) => this.window.run(batch.length * BYTES_PER_ITEM, () => this.missingOf(batch));
    return (await mapLimited(queries, QUERIES_AT_ONCE, ask)).flat();
  }

  /** Sends the blobs that the server lacks. */
  async send(blobs: readonly Digest[]): Promise<void> {
    const maxBytes = await this.batchBytes();
    await this.inBatches(
      await this.missing(blobs),
      maxBytes,
      (batch) => this.writeBatch(batch),
      (blob) => withRetries(this.connection.settings, () => this.writeStream(blob), this.connection.health),
    );
  }

  close(): Promise<void> {
    return this.writer.close();
  }

  /** Returns the size limit of a batch. The server is asked once, and again only after a failure. */
  private batchBytes(): Promise<number> {
    return (this.batchLimit ??= this.askBatchBytes().catch((error: unknown) => {
      this.batchLimit = undefined;
      throw error;
    }));
  }

  private async askBatchBytes(): Promise<number> {
    const { connection } = this;
    // A server without the Capabilities service has no limit of its own.
    const askAgain = () =>
      connection.call(GET_CAPABILITIES, { instanceName: connection.instanceName }).catch((error: unknown) => {
        if (isUnimplemented(error)) return undefined;
        throw error;
      });
    const capabilities = (await this.earlyCapabilities) ?? (await askAgain());
    return Math.min((capabilities?.cacheCapabilities?.maxBatchTotalSizeBytes ?? 0) || Infinity, MAX_BATCH_BYTES);
  }

  private async inBatches<B extends Digest>(
    blobs: readonly B[],
    maxBytes: number,
    moveBatch: (batch: B[]) => Promise<void>,
    moveLarge: (blob: B) => Promise<void>,
  ): Promise<void> {
    const isLarge = ({ size }: B) => size + BYTES_PER_ITEM > maxBytes;
    const batches = batchesOf(
      blobs.filter((blob) => !isLarge(blob)),
      maxBytes,
      ({ size }) => size,
    );
    const transfers = [
      ...blobs
        .filter(isLarge)
        .sort((a, b) => b.size - a.size)
        .map((blob) => () => this.window.run(Math.min(blob.size, MAX_STREAM_BYTES), () => moveLarge(blob))),
      ...batches.map(
        (batch) => () => (isSmall(batch) ? moveBatch(batch) : this.window.run(bytesOf(batch), () => moveBatch(batch))),
      ),
    ];
    await mapLimited(transfers, TRANSFERS_AT_ONCE, (transfer) => transfer());
  }

  private async readBatch(batch: readonly WantedBlob[]): Promise<void> {
    // A server need not hold the empty blob.
    const asked = batch.filter(({ size }) => size > 0);
    const request = { instanceName: this.connection.instanceName, digests: asked };
    const response =
      asked.length > 0 ? await this.connection.call(BATCH_READ_BLOBS, request, bytesOf(asked)) : undefined;
    const items = new Map(response?.responses.map((item) => [item.digest.hash, item]));
    const contents = batch.map(({ hash, size, executable = false }) => {
      const item = items.get(hash);
      if (!item && size > 0) throw new NotFound(`it did not send the blob ${hash}`);
      requireOk(item?.status);
      return { bytes: item?.data ?? new Uint8Array(), executable };
    });
    const digests = isSmall(batch)
      ? contents.map(({ bytes, executable }) => this.store.blobs.addBytes(bytes, executable))
      : await this.writer.addAll(contents);
    for (const [index, blob] of batch.entries()) this.verifyReceived(blob, present(digests[index]));
  }

  private async readStream(blob: WantedBlob): Promise<void> {
    this.verifyReceived(blob, await this.writer.addStream(this.chunksOf(blob), blob.executable ?? false));
  }

  /**
   * Streams a blob. After a fault it resumes at the same offset, and each try that brings bytes resets the count of
   * retries.
   */
  private async *chunksOf(blob: Digest): AsyncGenerator<Uint8Array> {
    const { connection } = this;
    let offset = 0;
    let retries: Retries | undefined;
    while (offset < blob.size) {
      try {
        const request = { resourceName: this.resourceName(blob), readOffset: offset };
        for await (const { data: chunk } of connection.receive(BYTE_STREAM_READ, request)) {
          if ((offset += chunk.length) > blob.size)
            throw new NetworkFault(`it sent too much for the blob ${blob.hash}`);
          if (chunk.length > 0) retries = undefined;
          yield chunk;
        }
        return;
      } catch (error) {
        await (retries ??= new Retries(connection.settings, connection.health)).pauseAfter(error);
      }
    }
  }

  private verifyReceived(wanted: Digest, received: Digest): void {
    if (received.hash !== wanted.hash || received.size !== wanted.size)
      throw new NetworkFault(`it sent other content for the blob ${wanted.hash}`);
    this.transferredBytes.received += received.size;
  }

  private async missingOf(batch: readonly Digest[]): Promise<Digest[]> {
    const { instanceName } = this.connection;
    const response = await this.connection.call(FIND_MISSING_BLOBS, { instanceName, blobDigests: batch });
    // The result is a subset of `batch`, so that a server cannot ask for other blobs of the store.
    const missing = new Set(response.missingBlobDigests.map(({ hash }) => hash));
    return batch.filter(({ hash }) => missing.has(hash));
  }

  private async writeBatch(batch: readonly Digest[]): Promise<void> {
    const { instanceName } = this.connection;
    const requests = batch.map((digest) => ({ digest, data: this.store.blobs.read(digest) }));
    const { responses } = await this.connection.call(BATCH_UPDATE_BLOBS, { instanceName, requests }, bytesOf(batch));
    for (const { status } of responses) requireOk(status);
    this.transferredBytes.sent += bytesOf(batch);
  }

  private async writeStream(blob: Digest): Promise<void> {
    const file = await this.store.blobs.verifiedFile(blob);
    const name = this.resourceName(blob, `uploads/${randomUUID()}`);
    async function* requests() {
      let offset = 0;
      for await (const chunk of streamFile(file)) {
        yield {
          resourceName: offset === 0 ? name : undefined,
          writeOffset: offset,
          finishWrite: offset + chunk.length >= blob.size,
          data: chunk,
        };
        offset += chunk.length;
      }
    }
    const { committedSize } = await this.connection.send(BYTE_STREAM_WRITE, requests());
    // A server may answer -1 if it had the blob already.
    if (committedSize !== blob.size && committedSize !== -1)
      throw new NetworkFault(`it took only a part of the blob ${blob.hash}`, 'passing');
    this.transferredBytes.sent += blob.size;
  }

  private resourceName({ hash, size }: Digest, upload = ''): string {
    return [this.connection.instanceName, upload, `blobs/${hash}/${size}`].filter(Boolean).join('/');
  }
}

function isSmall(batch: readonly Digest[]): boolean {
  return bytesOf(batch) < SMALL_BATCH_BYTES;
}

function batchesOf<B>(blobs: readonly B[], maxBytes: number, weightOf: (blob: B) => number): B[][] {
  const batches: B[][] = [];
  let bytesLeft = 0;
  for (const blob of blobs) {
    const bytes = weightOf(blob) + BYTES_PER_ITEM;
    if (bytes > bytesLeft) {
      batches.push([]);
      bytesLeft = maxBytes;
    }
    batches.at(-1)?.push(blob);
    bytesLeft -= bytes;
  }
  return batches;
}
