import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import type { Blobs } from './blobs.js';
import { mergeTrees } from './merge.js';
import { absolute, resolveEntry, updateFolder, withEntry } from './tree-paths.js';
import { type Entry, type FileEntry, Tree } from './tree.js';

/** The functions with which kinds make and read trees. A tree never changes, so `put` and `merge` return a new tree. */
export interface Files {
  readonly empty: Tree;
  file(content: string | Uint8Array, executable?: boolean): FileEntry;
  /** Returns the entry at a path, and follows symlinks as if the tree were the root. */
  at(tree: Tree, location: string): Entry | undefined;
  /** The content of the file at a path, read as UTF-8. */
  text(tree: Tree, location: string): string | undefined;
  /** Sets the entry at a path, and makes the folders on the way. `undefined` removes the entry. */
  put(tree: Tree, location: string, entry: Entry | undefined): Tree;
  /** Later trees go on top. */
  merge(...trees: Tree[]): Tree;
}

export function filesIn(blobs: Blobs): Files {
  return {
    empty: Tree.EMPTY,
    file: (content, executable = false) => ({
      type: 'file',
      digest: blobs.addBytes(Buffer.from(content), executable),
      executable,
    }),
    at: resolveEntry,
    text(tree, location) {
      const entry = resolveEntry(tree, location);
      return entry?.type === 'file' ? blobs.read(entry.digest).toString() : undefined;
    },
    put,
    merge,
  };
}

function put(tree: Tree, location: string, entry: Entry | undefined): Tree {
  const { dir, base } = path.posix.parse(absolute(location));
  if (base !== '') return updateFolder(tree, dir, (folder) => withEntry(folder, base, entry));
  if (!entry || entry.type === 'directory') return entry ?? Tree.EMPTY;
  throw failure('invalid-value', `a ${entry.type} needs a name, and its path has none`);
}

function merge(...trees: Tree[]): Tree {
  const { tree, clashes } = mergeTrees(trees.map((layer) => ({ owner: layer, tree: layer })));
  const blocked = clashes.find(({ result }) => result === 'blocked');
  if (blocked) throw failure('not-a-directory', `${blocked.path} must be a folder, but is not`);
  return tree;
}
