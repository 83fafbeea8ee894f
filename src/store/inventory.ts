// Lists the blobs and refs that are on disk, for eviction and repair.
import fs from 'node:fs';
import path from 'node:path';
import { readdirOrEmpty } from '../host/files.js';
import { Artifact } from './artifact.js';
import { blobsOfFailedTree } from './failed-trees.js';
import { REF_TABLES, type RefTable, Store } from './store.js';
import { blobsOfTree } from './tree-paths.js';

export interface StoredRef {
  readonly table: RefTable;
  readonly key: string;
  readonly usedAt: number;
  /** Returns the hashes that the ref leads to, or undefined if it is broken. The folders in `known` are not opened. */
  needs(known: ReadonlySet<string>): string[] | undefined;
}

export interface StoredBlob {
  readonly file: string;
  readonly hash: string;
}

export function* blobsIn({ folder }: Store): Generator<StoredBlob> {
  for (const prefix of readdirOrEmpty(path.join(folder, 'blobs'))) {
    const part = path.join(folder, 'blobs', prefix);
    for (const name of readdirOrEmpty(part))
      yield { file: `${part}/${name}`, hash: prefix + path.basename(name, '.x') };
  }
}

/** Lists the refs of all tables: the most recently used first, and the trees of failed builds last. */
export function refsIn({ folder }: Store): StoredRef[] {
  // A new `Store` reads each folder from disk. The run's own store may have a lost folder in memory.
  const reader = new Store(folder);
  return REF_TABLES.flatMap((table) =>
    readdirOrEmpty(path.join(folder, 'refs', table)).map((key): StoredRef => {
      const usedAt = fs.statSync(reader.refFile(table, key), { throwIfNoEntry: false })?.mtimeMs ?? 0;
      return { table, key, usedAt, needs: (known) => neededBy(reader, table, key, known) };
    }),
  ).sort((a, b) => Number(a.table === 'failed-trees') - Number(b.table === 'failed-trees') || b.usedAt - a.usedAt);
}

function neededBy(store: Store, table: RefTable, key: string, known: ReadonlySet<string>): string[] | undefined {
  const digest = store.peekRef(table, key);
  if (!digest) return undefined;
  try {
    if (table === 'sources') return blobsOfTree(store.tree(digest), known).map(({ hash }) => hash);
    if (table === 'failed-trees') return blobsOfFailedTree(store, digest, known)?.map(({ hash }) => hash);
    const artifact = new Artifact(store, digest);
    // A ref in `latest` keeps only the record, so that the build time outlives the files.
    return (table === 'latest' ? artifact.recordAndMessageBlobs() : artifact.blobs(known)).map(({ hash }) => hash);
  } catch {
    return undefined;
  }
}
