import type { Definition } from '../../elements/element.js';
import { getOrCreate } from '../../host/collections.js';
import { NotFound } from '../../network/faults.js';
import type { RemoteSpec } from '../../remote/spec.js';
import type { RemoteStorage } from '../../remote/storage.js';
import { sourcesTreeKey } from '../../sources/gather.js';
import { Artifact } from '../../store/artifact.js';
import type { Digest } from '../../store/digest.js';
import type { Store } from '../../store/store.js';
import { blobsOfTree } from '../../store/tree-paths.js';
import type { Tree } from '../../store/tree.js';
import type { Cache, CacheUse } from '../cache.js';
import type { PendingUploads } from './pending-uploads.js';
import type { CacheServer } from './server.js';
import { StorageIndex } from './storage-index.js';

/**
 * The user configuration's `cache.storage-service`: a server that holds a copy of the store's artifacts and sources, so
 * that what the store evicts can be read back. As with `bst`, it gets only blobs, and the keys stay on this machine.
 */
export class StorageService implements Cache {
  private readonly index: StorageIndex;
  /** The uploads that are running or have succeeded, by the hash of the artifact's record. */
  private readonly uploads = new Map<string, Promise<boolean>>();

  constructor(
    readonly spec: RemoteSpec,
    private readonly server: CacheServer,
    private readonly store: Store,
    private readonly pending: PendingUploads,
  ) {
    this.index = new StorageIndex(store, spec);
  }

  async has(_: Definition, key: string): Promise<boolean> {
    const description = this.index.read('artifacts', key);
    const [record] = description;
    return record !== undefined && ((await this.uploads.get(record.hash)) === true || this.hasAll(description));
  }

  async pull(_: Definition, key: string): Promise<Artifact | undefined> {
    const artifact = await this.downloadRecord(key);
    if (!artifact || !(await this.download(artifact.files.digest, artifact.metadata()))) {
      // The service may have lost what this run sent to it.
      for (const { hash } of this.index.read('artifacts', key)) this.uploads.delete(hash);
      return undefined;
    }
    this.server.counts.restored.artifacts++;
    this.uploads.set(artifact.digest.hash, Promise.resolve(true));
    return artifact.register();
  }

  /**
   * Downloads the record and message of an artifact that this store has sent, without files or metadata. It is not
   * registered.
   */
  async downloadRecord(key: string): Promise<Artifact | undefined> {
    const description = this.index.read('artifacts', key);
    const [record] = description;
    return record && (await this.downloadBlobs(description)) ? new Artifact(this.store, record) : undefined;
  }

  /** Downloads an artifact's folders and metadata, but no file. Returns true if the service has all of its files. */
  async downloadListing(root: Digest, metadata: readonly Digest[]): Promise<boolean> {
    const hasListing = await this.tryDownload(async (storage) => {
      await storage.receiveTree(root, { withFiles: false });
      await storage.receive(metadata);
    });
    if (!hasListing || !(await this.hasAll(blobsOfTree(this.store.tree(root))))) return false;
    this.server.counts.restored.artifacts++;
    return true;
  }

  /** Downloads a tree and `others`, as far as the store lacks them. Returns true if the store then has them all. */
  download(root: Digest, others: readonly Digest[] = []): Promise<boolean> {
    return this.tryDownload(async (storage) => {
      await storage.receiveTree(root);
      await storage.receive(others);
    });
  }

  downloadBlobs(blobs: readonly Digest[]): Promise<boolean> {
    return this.tryDownload((storage) => storage.receive(blobs));
  }

  /**
   * Downloads a blob and calls `parse`. Returns undefined if the service lacks the blob. A parse error counts against
   * the server.
   */
  read<T>(blob: Digest, parse: () => T): Promise<T | undefined> {
    return this.server.use('pull', ({ storage }) => storage.receive([blob]).then(parse));
  }

  async push({ name }: Definition, artifact: Artifact): Promise<boolean> {
    const { hash } = artifact.digest;
    const send = async () => {
      if (!(await this.upload('artifacts', () => artifact.blobs()))) return false;
      // The record comes first, as `downloadRecord` starts from it.
      const description = [...artifact.recordBlobs(), artifact.messageDigest];
      for (const key of [artifact.keys.strong, artifact.keys.weak]) this.index.write('artifacts', key, description);
      return true;
    };
    const isThere = await getOrCreate(this.uploads, hash, () => this.sendOrRetryLater(`artifact ${hash}`, send, name));
    if (!isThere) this.uploads.delete(hash);
    return isThere;
  }

  /** Removes keys from the local index, and returns true if any was there. The blobs stay on the server. */
  forget(keys: readonly string[]): boolean {
    return keys.filter((key) => this.index.remove('artifacts', key)).length > 0;
  }

  async pullSources({ sources }: Definition): Promise<void> {
    const key = sourcesTreeKey(sources);
    const [root] = this.index.read('sources', key);
    if (!root) return;
    if (await this.download(root)) {
      this.store.writeRef('sources', key, root);
      this.server.counts.restored.sources++;
    } else if (this.server.isUsable('pull')) this.index.remove('sources', key);
  }

  /** Sends a source tree only once, so that loading a project with junctions needs no connection. */
  async pushSources({ sources }: Definition, tree: Tree): Promise<void> {
    const key = sourcesTreeKey(sources);
    if (this.index.read('sources', key).length > 0) return;
    const root = this.store.saveTree(tree);
    await this.sendOrRetryLater(`sources ${key}`, async () => {
      const isThere = await this.upload('sources', () => blobsOfTree(this.store.tree(root)));
      if (isThere) this.index.write('sources', key, [root]);
      return isThere;
    });
  }

  async finish(): Promise<CacheUse[]> {
    return (await this.server.finish()).map((use) => ({ ...use, name: `${use.name} (storage service)` }));
  }

  private async hasAll(blobs: readonly Digest[]): Promise<boolean> {
    return (await this.server.use('pull', ({ storage }) => missingFrom(storage, blobs)))?.length === 0;
  }

  /** Returns the result of `send`. If that is false, `send` is called again later in the run. */
  private async sendOrRetryLater(id: string, send: () => Promise<boolean>, artifactOf?: string): Promise<boolean> {
    const servers = new Set([this.server]);
    await this.pending.send(id, {
      artifactOf,
      servers,
      async send() {
        if (await send()) servers.clear();
      },
    });
    return servers.size === 0;
  }

  /** Returns true if the service has all the blobs afterwards. */
  private async upload(counted: 'artifacts' | 'sources', blobs: () => readonly Digest[]): Promise<boolean> {
    const isThere = await this.server.use('push', async ({ storage }) => {
      const missing = await missingFrom(storage, blobs());
      if (missing.length === 0) return true;
      // The files of a remote build need not be in the store.
      const lost = missing.find((blob) => !this.store.blobs.has(blob));
      if (lost) throw new NotFound(`it has lost the blob ${lost.hash}`);
      await storage.send(missing);
      this.server.counts.saved[counted]++;
      return true;
    });
    return isThere ?? false;
  }

  /** Returns false if the service lacks a blob, or has failed. */
  private async tryDownload(download: (storage: RemoteStorage) => Promise<void>): Promise<boolean> {
    return (await this.server.use('pull', ({ storage }) => download(storage).then(() => true))) ?? false;
  }
}

/** Does not ask for the empty blob, which a server need not hold. */
function missingFrom(storage: RemoteStorage, blobs: readonly Digest[]): Promise<Digest[]> {
  return storage.missing(blobs.filter(({ size }) => size > 0));
}
