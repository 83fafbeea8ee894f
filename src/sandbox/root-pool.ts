import fs from 'node:fs';
import { removeFolder } from '../host/files.js';
import type { Blobs } from '../store/blobs.js';
import { TreeWriter } from '../store/checkout.js';
import type { Store } from '../store/store.js';
import { walkTree } from '../store/tree-paths.js';
import type { Entry, FileEntry, Tree } from '../store/tree.js';

interface Root {
  readonly folder: string;
  readonly writer: LinkWriter;
  tree: Tree;
  ready: Promise<void>;
  users: number;
}

/**
 * Keeps trees on disk as hard links into the store, for mounting read-only. Jobs with the same tree share one folder.
 * An idle folder is updated to the next tree, as successive builds have most of their root in common.
 */
export class RootPool {
  private readonly roots = new Set<Root>();

  constructor(private readonly store: Store) {}

  async use<T>(tree: Tree, work: (folder: string) => Promise<T>): Promise<T> {
    const root = this.rootFor(tree);
    root.users++;
    try {
      await root.ready.catch(async (error: unknown) => {
        if (this.roots.delete(root)) await removeFolder(root.folder).catch(() => undefined);
        throw error;
      });
      return await work(root.folder);
    } finally {
      root.users--;
    }
  }

  /** Removes the roots that no job uses. Their hard links hold the disk space of blobs that the store has evicted. */
  async removeIdle(): Promise<void> {
    for (const root of this.roots) {
      if (root.users > 0) continue;
      this.roots.delete(root);
      await removeFolder(root.folder);
    }
  }

  private rootFor(tree: Tree): Root {
    const all = [...this.roots];
    const same = all.find((root) => root.tree.digest.hash === tree.digest.hash);
    if (same) return same;
    const sizeDifference = (root: Root) => Math.abs(root.tree.size - tree.size);
    const [idle] = all.filter(({ users }) => users === 0).sort((a, b) => sizeDifference(a) - sizeDifference(b));
    // Emptying a large root for a small job would cost twice: now, and when the large root is needed again.
    if (idle && idle.tree.size <= 2 * tree.size) {
      idle.ready = idle.writer.update(idle.folder, idle.tree, tree);
      idle.tree = tree;
      return idle;
    }
    const folder = this.store.scratch.newPath();
    const writer = new LinkWriter(this.store.blobs);
    const root = { folder, writer, tree, ready: writer.create(folder, tree), users: 0 };
    this.roots.add(root);
    return root;
  }
}

/**
 * Links each blob once and copies its repeats. Two equal files on one inode would be taken for hard links
 * by `cp -a` and `tar`, and a build that then changed one would change both.
 */
class LinkWriter extends TreeWriter {
  private readonly linkedAt = new Map<string, string>();

  constructor(blobs: Blobs) {
    super(blobs, true);
  }

  protected override async writeFile(file: string, entry: FileEntry): Promise<void> {
    if (
      !this.linkedAt.has(entry.digest.hash) &&
      tryLink(await this.blobs.verifiedFileWithMode(entry.digest, entry.executable), file)
    ) {
      this.linkedAt.set(entry.digest.hash, file);
    } else {
      await super.writeFile(file, entry);
    }
  }

  protected override async remove(file: string, entry: Entry): Promise<void> {
    for (const [path, gone] of entry.type === 'directory' ? walkTree(entry, `${file}/`) : [[file, entry] as const]) {
      if (gone.type === 'file' && this.linkedAt.get(gone.digest.hash) === path) this.linkedAt.delete(gone.digest.hash);
    }
    await super.remove(file, entry);
  }
}

/**
 * Returns false if the hard link fails, as on a file system without them. The caller then copies, which reports any
 * real fault.
 */
export function tryLink(blob: string, file: string): boolean {
  try {
    fs.linkSync(blob, file);
    return true;
  } catch {
    return false;
  }
}
