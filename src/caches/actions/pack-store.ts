import fs from 'node:fs';
import path from 'node:path';
import pLimit from 'p-limit';
import { diskFull } from '../../diagnostics/caught.js';
import { CacheFault, type CacheTransport, ENTRY_FOLDER } from '../../github/cache-transport.js';
import { sorted } from '../../host/collections.js';
import { unlessMissing } from '../../host/files.js';
import { Pacer } from '../../host/pacer.js';
import type { Blobs } from '../../store/blobs.js';
import { bytesOf, type Digest, hashOfText, STREAM_CHUNK, streamFile } from '../../store/digest.js';
import { diskAt } from '../../store/limits.js';
import type { Scratch } from '../../store/scratch.js';
import { KEY_PREFIX } from './index-series.js';

const TRANSFERS_AT_ONCE = 4;
const MAX_ID_ATTEMPTS = 8;
/** The two files of a pack: the concatenated blobs, and a JSON list of their hashes, sizes and modes. */
const [CONTENT_FILE, LIST_FILE] = ['blobs', 'blobs.json'];

type BlobRow = [hash: string, size: number, executable: boolean];

/** Uploads and downloads packs. A pack is a cache entry that holds blobs, and its id is a hash of their hashes. */
export class PackStore {
  /** The ids of packs that were missing, or whose content did not match their list. */
  readonly unusable = new Set<string>();
  private readonly limit = pLimit(TRANSFERS_AT_ONCE);

  constructor(
    private readonly blobs: Blobs,
    private readonly transport: CacheTransport,
    private readonly scratch: Scratch,
  ) {}

  /** Uploads the blobs as one pack, and returns its id. */
  save(blobs: readonly Digest[], throwIfPaused: () => void): Promise<string> {
    return this.inFolder(async (folder, entry) => {
      throwIfPaused();
      await this.write(blobs, entry);
      const bytes = bytesOf(blobs);
      let id = hashOfText(sorted(blobs.map(({ hash }) => hash)).join('\n'));
      // An entry cannot be replaced. If a damaged pack or a cut-off upload holds the id, derive another id.
      for (let tried = 0; tried < MAX_ID_ATTEMPTS; tried++, id = hashOfText(id)) {
        if (this.unusable.has(id)) continue;
        if (
          (await this.transport.save(keyOf(id), folder, { bytes })) ||
          (await this.transport.exists(keyOf(id), folder))
        )
          return id;
      }
      throw new CacheFault('it takes no new entry');
    });
  }

  /**
   * Adds a pack's blobs to the store, and returns their digests. Each blob is stored under the hash of what arrived, so
   * a damaged blob shows as a missing blob.
   */
  restore(id: string, limits: { bytes: number; signal?: AbortSignal }, throwIfPaused: () => void): Promise<Digest[]> {
    return this.inFolder(async (folder, entry) => {
      throwIfPaused();
      const isFound = (await this.transport.restore(keyOf(id), folder, limits)) !== undefined;
      const rows = isFound ? readBlobList(entry) : [];
      const found = rows.length > 0 ? await this.read(rows, path.join(entry, CONTENT_FILE)) : [];
      if (rows.length > 0 && rows.every(([hash], index) => found[index]?.hash === hash)) return found;
      // @actions/cache does not say why unpacking failed. Blame the disk if it lacks room for the archive and its
      // content.
      if (isFound && diskAt(folder).free < 2 * limits.bytes) throw diskFull('a pack of the Actions cache does not fit');
      this.unusable.add(id);
      return found;
    });
  }

  /** Checks that a pack still exists, and marks it as unusable if GitHub has evicted it. */
  confirm(id: string, throwIfPaused: () => void): Promise<void> {
    return this.inFolder(async (folder) => {
      throwIfPaused();
      if (!(await this.transport.exists(keyOf(id), folder))) this.unusable.add(id);
    });
  }

  private async write(blobs: readonly Digest[], entry: string): Promise<void> {
    fs.mkdirSync(entry);
    const rows = blobs.map((blob): BlobRow => [blob.hash, blob.size, this.blobs.isOnlyExecutable(blob)]);
    fs.writeFileSync(path.join(entry, LIST_FILE), JSON.stringify({ version: 1, blobs: rows }));
    const descriptor = fs.openSync(path.join(entry, CONTENT_FILE), 'w');
    try {
      const pacer = new Pacer();
      for (const blob of blobs) {
        const chunks =
          blob.size > STREAM_CHUNK ? streamFile(await this.blobs.verifiedFile(blob)) : [this.blobs.read(blob)];
        for await (const chunk of chunks) fs.writeFileSync(descriptor, chunk);
        await pacer.yieldIfDue();
      }
    } finally {
      fs.closeSync(descriptor);
    }
  }

  private async read(rows: readonly BlobRow[], file: string): Promise<Digest[]> {
    const descriptor = unlessMissing(() => fs.openSync(file, 'r'));
    if (descriptor === undefined) return [];
    try {
      const pacer = new Pacer();
      const found: Digest[] = [];
      for (const [, size, executable] of rows) {
        const draft = this.blobs.draft(executable);
        for (let left = size; left > 0;) {
          const chunk = Buffer.allocUnsafe(Math.min(left, STREAM_CHUNK));
          if (fs.readSync(descriptor, chunk) < chunk.length) {
            draft.discard();
            return found;
          }
          draft.write(chunk);
          left -= chunk.length;
          await pacer.yieldIfDue();
        }
        found.push(draft.finish());
      }
      return found;
    } finally {
      fs.closeSync(descriptor);
    }
  }

  private inFolder<T>(work: (folder: string, entry: string) => Promise<T>): Promise<T> {
    return this.limit(() => this.scratch.withFolder((folder) => work(folder, path.join(folder, ENTRY_FOLDER))));
  }
}

function readBlobList(entry: string): BlobRow[] {
  try {
    const { blobs } = JSON.parse(fs.readFileSync(path.join(entry, LIST_FILE), 'utf8')) as { blobs: BlobRow[] };
    return blobs.every(([, size]) => Number.isSafeInteger(size)) ? blobs : [];
  } catch {
    return [];
  }
}

function keyOf(id: string): string {
  return `${KEY_PREFIX}-pack-${id}`;
}
