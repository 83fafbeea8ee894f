import fs from 'node:fs';
import path from 'node:path';
import { getOrCreate } from '../../host/collections.js';
import { readdirOrEmpty, removeFolder } from '../../host/files.js';
import { Pacer } from '../../host/pacer.js';
import { type Digest, digestOf } from '../../store/digest.js';
import type { Store } from '../../store/store.js';
import { type Entry, Tree } from '../../store/tree.js';
import { tryLink } from '../root-pool.js';

const PREFIXES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/**
 * A folder in the layout of BuildBox's own store, which holds one job's blobs without copying any file.
 *
 *     links/17                     a hard link to a blob in our store
 *     cas/objects/2c/f24d...       a symlink to /proc/self/cwd/17, a copy of a folder's blob, or a file that BuildBox has written
 *
 * The symlinks resolve in the working folder of whichever program follows them. The reason is that buildbox-casd sets the
 * time of every blob that it looks at. On a hard link that would change the store's file, and a native build that runs
 * meanwhile would see the wrong time. So buildbox-fuse, which only reads, works in `links`. buildbox-casd works in a FUSE
 * mount of `linksTree()`, which has the same names and content, and keeps new times in memory.
 */
export class CasFolder {
  readonly links: string;
  /** The path for buildbox-fuse's `--local`. buildbox-casd takes `folder` instead. */
  readonly cas: string;
  /** The store's blobs that are in this folder, by hash. `name` is the file in `links`, and is absent for a copy. */
  private readonly staged = new Map<string, { digest: Digest; name?: string }>();
  private count = 0;

  constructor(
    readonly folder: string,
    private readonly store: Store,
  ) {
    this.links = path.join(folder, 'links');
    this.cas = path.join(folder, 'cas');
    const objects = PREFIXES.map((prefix) => path.join(this.cas, 'objects', prefix));
    for (const each of [this.links, ...objects]) fs.mkdirSync(each, { recursive: true });
  }

  /**
   * Makes the folder hold exactly these trees and blobs. Successive jobs share most blobs, so only the difference is
   * written.
   */
  async populate(trees: readonly Tree[], blobs: readonly Digest[] = []): Promise<void> {
    const pacer = new Pacer();
    const { folders, files } = contentOf(trees);
    for (const blob of blobs) files.set(blob.hash, blob);
    for (const hash of this.staged.keys()) {
      if (folders.has(hash) || files.has(hash)) continue;
      this.drop(hash);
      await pacer.yieldIfDue();
    }
    for (const digest of [...folders.values(), ...files.values()]) {
      if (this.staged.has(digest.hash)) continue;
      // buildbox-casd looks at every folder again for each compile, which would be slow through FUSE.
      if (folders.has(digest.hash)) this.addCopy(digest);
      else await this.addLink(digest);
      await pacer.yieldIfDue();
    }
    fs.mkdirSync(path.join(this.cas, 'tmp'), { recursive: true });
  }

  /** Throws if a linked blob does not match its hash. */
  async verify(signal?: AbortSignal): Promise<void> {
    const pacer = new Pacer();
    for (const { name, digest } of this.staged.values()) {
      if (name !== undefined) await this.store.blobs.verifiedFile(digest);
      await pacer.yieldIfDue();
      signal?.throwIfAborted();
    }
  }

  /**
   * Returns the digest of a tree with the content of `links`. Its `Directory` message is written here, and not into the
   * store.
   */
  linksTree(): Digest {
    const files = new Map<string, Entry>();
    for (const { name, digest } of this.staged.values())
      if (name !== undefined) files.set(name, { type: 'file', digest, executable: false });
    const bytes = Tree.of(files).encode();
    const digest = digestOf(bytes);
    if (!this.staged.has(digest.hash)) fs.writeFileSync(this.objectOf(digest), bytes);
    return digest;
  }

  /** Opens a tree that BuildBox has written, without moving anything into the store. */
  tree(digest: Digest): Tree {
    const read = (blob: Digest) =>
      blob.size === 0 || this.staged.has(blob.hash)
        ? this.store.blobs.read(blob)
        : fs.readFileSync(this.objectOf(blob));
    return Tree.stored(digest, read, (child) => this.tree(child));
  }

  /**
   * Moves the files of a tree from `tree()` into the store, and returns the tree without BuildBox's node properties.
   * `before` is what the job found at that path. Unchanged folders are not opened.
   */
  async moveIntoStore(output: Tree, before: Entry | undefined): Promise<Tree> {
    const [pacer, movedFolders] = [new Pacer(), new Map<string, Promise<Tree>>()];
    const moveFolder = async (folder: Tree, old: Entry | undefined): Promise<Tree> => {
      if (old?.type === 'directory' && old.digest.hash === folder.digest.hash) return old;
      const entries = new Map<string, Entry>();
      for (const [name, entry] of folder.entries) {
        if (entry.type === 'file') this.moveFile(entry.digest, entry.executable);
        const oldChild = old?.type === 'directory' ? old.entries.get(name) : undefined;
        const moveChild = (child: Tree) =>
          getOrCreate(movedFolders, child.digest.hash, () => moveFolder(child, oldChild));
        entries.set(name, entry.type === 'directory' ? await moveChild(entry) : entry);
      }
      await pacer.yieldIfDue();
      return Tree.of(entries);
    };
    return moveFolder(output, before);
  }

  /** Removes all that BuildBox has written, so that the next job finds only the store's blobs. */
  async removeJobOutput(): Promise<void> {
    for (const prefix of PREFIXES) {
      for (const entry of fs.readdirSync(path.join(this.cas, 'objects', prefix), { withFileTypes: true })) {
        const staged = this.staged.get(prefix + entry.name);
        // buildbox-fuse replaces a link if a job has written the same content.
        if (!staged || (staged.name !== undefined && !entry.isSymbolicLink())) this.drop(prefix + entry.name);
      }
    }
    const others = (folder: string, kept: string[]) =>
      readdirOrEmpty(folder).flatMap((name) => (kept.includes(name) ? [] : path.join(folder, name)));
    for (const file of [...others(this.folder, ['links', 'cas']), ...others(this.cas, ['objects'])]) {
      if (fs.lstatSync(file).isDirectory()) await removeFolder(file);
      else fs.unlinkSync(file);
    }
  }

  private addCopy(digest: Digest): void {
    fs.writeFileSync(this.objectOf(digest), this.store.blobs.read(digest), { flag: 'wx' });
    this.staged.set(digest.hash, { digest });
  }

  private async addLink(digest: Digest): Promise<void> {
    const name = String(this.count++);
    const [blob, link] = [this.store.blobs.pathOf(digest), `${this.links}/${name}`];
    if (!tryLink(blob, link)) await fs.promises.copyFile(blob, link);
    fs.symlinkSync(`/proc/self/cwd/${name}`, this.objectOf(digest));
    this.staged.set(digest.hash, { digest, name });
  }

  private moveFile(digest: Digest, executable: boolean): void {
    const { blobs } = this.store;
    if (blobs.claim(digest)) return;
    if (digest.size === 0) blobs.addBytes(new Uint8Array(), executable);
    else blobs.addFile(this.objectOf(digest), digest, executable);
  }

  private drop(hash: string): void {
    const name = this.staged.get(hash)?.name;
    if (name !== undefined) fs.unlinkSync(`${this.links}/${name}`);
    fs.unlinkSync(this.objectOf({ hash }));
    this.staged.delete(hash);
  }

  private objectOf({ hash }: Pick<Digest, 'hash'>): string {
    return `${this.cas}/objects/${hash.slice(0, 2)}/${hash.slice(2)}`;
  }
}

/** The blobs of some trees, by hash. */
function contentOf(trees: readonly Tree[]) {
  const [folders, files] = [new Map<string, Digest>(), new Map<string, Digest>()];
  const visit = (folder: Tree) => {
    if (folders.has(folder.digest.hash)) return;
    folders.set(folder.digest.hash, folder.digest);
    for (const entry of folder.entries.values()) {
      if (entry.type === 'file') files.set(entry.digest.hash, entry.digest);
      else if (entry.type === 'directory') visit(entry);
    }
  };
  trees.forEach(visit);
  return { folders, files };
}
