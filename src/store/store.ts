// The local store keeps file content (blobs.ts), folders as Merkle trees (tree.ts) and build results (artifact.ts), all
// by digest. Refs give them names such as cache keys. Start with `Store` below. capture.ts reads files into trees, and
// checkout.ts writes trees out. eviction.ts keeps the store within its limits, and leases.ts says what must stay.
import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { getOrCreate } from '../host/collections.js';
import { ignoreSystemErrors, readdirOrEmpty, unlessMissing } from '../host/files.js';
import { WeakValueMap } from '../host/weak-values.js';
import { Blobs } from './blobs.js';
import { DAMAGED } from './damage.js';
import { type Digest, formatDigest, SHA256 } from './digest.js';
import { Leases } from './leases.js';
import { Scratch } from './scratch.js';
import { Tree } from './tree.js';
import { Usage } from './usage.js';

const FORMAT_VERSION = '1';

/**
 * The tables of refs. A ref is a file that maps a key to a digest.
 * - `artifacts`: successful builds, by cache key.
 * - `failures`: failed builds, by cache key. They are kept apart, so that a failure never replaces a success.
 * - `sources`: fetched source trees.
 * - `latest`: each element's last successful build, whatever its key.
 * - `jobs`: artifacts by their early-cutoff names.
 * - `failed-trees`: the sandbox of each element's last failed build.
 */
export const REF_TABLES = ['artifacts', 'failures', 'sources', 'latest', 'jobs', 'failed-trees'] as const;
export type RefTable = (typeof REF_TABLES)[number];

/** Names a ref among those of all tables. */
export function refId(table: RefTable, key: string): string {
  return `${table}/${key}`;
}

/** The local store: blobs, the trees made of them, and refs that name them. docs/caching.md has the layout. */
export class Store {
  readonly scratch: Scratch;
  readonly blobs: Blobs;
  readonly usage: Usage;
  readonly leases = new Leases();
  /** The refs whose time of last use this run has set. */
  private readonly usedRefs = new Set<string>();
  private readonly removedRefs = new Set<string>();
  private readonly trees = new WeakValueMap<string, Tree>();

  constructor(readonly folder: string) {
    const versionFile = path.join(folder, 'format-version');
    const version = unlessMissing(() => fs.readFileSync(versionFile, 'utf8').trim());
    if (version !== undefined && version !== FORMAT_VERSION) {
      throw failure('unsupported-store', `the store in ${folder} has a format that this release does not know`, {
        hint: 'upgrade Compositor, or choose another `cachedir` in the user configuration',
      });
    }
    this.scratch = new Scratch(path.join(folder, 'tmp'), () => {
      if (version === undefined) this.scratch.writeAtomically(versionFile, `${FORMAT_VERSION}\n`);
    });
    this.usage = new Usage(path.join(folder, 'usage'));
    this.blobs = new Blobs(path.join(folder, 'blobs'), this.scratch, this.usage, this.leases);
  }

  tree(digest: Digest): Tree {
    const read = (blob: Digest) => this.blobs.read(blob);
    return getOrCreate(this.trees, digest.hash, () => Tree.stored(digest, read, (child) => this.tree(child)));
  }

  /** Writes the folders of a tree whose files are in the store already. */
  saveTree(tree: Tree): Digest {
    if (this.trees.get(tree.digest.hash) !== tree || !this.blobs.claim(tree.digest)) {
      for (const entry of tree.entries.values()) if (entry.type === 'directory') this.saveTree(entry);
      this.blobs.addBytes(tree.encode());
      this.trees.set(tree.digest.hash, tree);
    }
    return tree.digest;
  }

  /** Reads a ref, leases it, and sets its time of last use, which puts off its eviction. */
  readRef(table: RefTable, key: string): Digest | undefined {
    const digest = this.peekRef(table, key);
    if (!digest) return undefined;
    const id = refId(table, key);
    this.leases.hold(id);
    this.removedRefs.delete(id);
    if (!this.usedRefs.has(id)) {
      this.usedRefs.add(id);
      ignoreSystemErrors(() => {
        fs.utimesSync(this.refFile(table, key), new Date(), new Date());
      });
    }
    return digest;
  }

  /**
   * Leases a ref that this run has read or written before, without reading it. Returns false if it has been removed
   * since.
   */
  claimRef(table: RefTable, key: string): boolean {
    const id = refId(table, key);
    this.leases.hold(id);
    return !this.removedRefs.has(id);
  }

  /** Reads a ref without counting that as a use. Returns undefined if the ref or its blob is missing. */
  peekRef(table: RefTable, key: string): Digest | undefined {
    const [hash = '', size] = unlessMissing(() => fs.readFileSync(this.refFile(table, key), 'utf8'))?.split('/') ?? [];
    const digest = { hash, size: Number(size) };
    return SHA256.test(hash) && this.blobs.sizeOf(digest) === digest.size ? digest : undefined;
  }

  /** Call this only after all blobs are stored: readers trust that what a ref names is complete. */
  writeRef(table: RefTable, key: string, digest: Digest): void {
    // The key becomes a file name, and may come from a remote's message.
    if (!SHA256.test(key)) throw failure(DAMAGED, 'a stored message holds a malformed key');
    const id = refId(table, key);
    this.leases.hold(id);
    this.scratch.writeAtomically(this.refFile(table, key), `${formatDigest(digest)}\n`);
    this.usedRefs.add(id);
    this.removedRefs.delete(id);
  }

  keysOf(table: RefTable): string[] {
    return readdirOrEmpty(this.refFile(table, ''));
  }

  removeRef(table: RefTable, key: string): void {
    fs.rmSync(this.refFile(table, key), { force: true });
    this.removedRefs.add(refId(table, key));
  }

  refFile(table: RefTable, key: string): string {
    return path.join(this.folder, 'refs', table, key);
  }

  close(): Promise<void> {
    ignoreSystemErrors(() => {
      this.usage.record();
    });
    this.leases.close();
    return this.scratch.clear();
  }
}
