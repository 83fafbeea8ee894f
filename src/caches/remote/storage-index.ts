import fs from 'node:fs';
import path from 'node:path';
import { unlessMissing } from '../../host/files.js';
import type { RemoteSpec } from '../../remote/spec.js';
import { type Digest, formatDigest, hashOfText, SHA256 } from '../../store/digest.js';
import type { Store } from '../../store/store.js';

type Table = 'artifacts' | 'sources';

/**
 * Records what this store has sent to a storage service, as the service has no names for its blobs. An entry maps a key
 * to the blobs to start reading from. Unlike a ref, the entry stays when those blobs are evicted.
 */
export class StorageIndex {
  private readonly folder: string;

  constructor(
    private readonly store: Store,
    { url, instanceName }: RemoteSpec,
  ) {
    this.folder = path.join(store.folder, 'storage-service', hashOfText(`${url} ${instanceName}`));
  }

  /** Returns an empty list if the entry is missing or damaged. */
  read(table: Table, key: string): Digest[] {
    const text = unlessMissing(() => fs.readFileSync(path.join(this.folder, table, key), 'utf8')) ?? '';
    if (!/^([0-9a-f]{64}\/\d+\n)+$/.test(text)) return [];
    return [...text.matchAll(/(.+)\/(.+)/g)].map(([, hash = '', size]) => ({ hash, size: Number(size) }));
  }

  write(table: Table, key: string, blobs: readonly Digest[]): void {
    // The key becomes a file name, and may come from a remote's message.
    if (!SHA256.test(key)) return;
    const text = blobs.map((blob) => `${formatDigest(blob)}\n`).join('');
    this.store.scratch.writeAtomically(path.join(this.folder, table, key), text);
  }

  /** Returns true if there was an entry. */
  remove(table: Table, key: string): boolean {
    if (!SHA256.test(key) || this.read(table, key).length === 0) return false;
    fs.rmSync(path.join(this.folder, table, key), { force: true });
    return true;
  }
}
