import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import type { Digest } from './digest.js';
import { type Entry, sameEntry, Tree } from './tree.js';

/** The same limit as in Linux. */
export const MAX_LINKS_FOLLOWED = 40;

/** The names along a path inside a tree. `..` cannot climb above the root. */
export function segmentsOf(location: string): string[] {
  return path.posix.normalize(`/${location}`).split('/').filter(Boolean);
}

export function absolute(location: string): string {
  return `/${segmentsOf(location).join('/')}`;
}

/** Returns the entry at a path, without following symlinks. */
export function entryAt(root: Tree, location: string): Entry | undefined {
  let entry: Entry | undefined = root;
  for (const name of segmentsOf(location)) entry = entry?.type === 'directory' ? entry.entries.get(name) : undefined;
  return entry;
}

export function folderAt(root: Tree, location: string): Tree | undefined {
  const entry = entryAt(root, location);
  return entry?.type === 'directory' ? entry : undefined;
}

/** Returns the entry at a path, and follows symlinks as a process would whose root is this tree. */
export function resolveEntry(root: Tree, location: string): Entry | undefined {
  return tracePath(root, location).entry;
}

/** Like `resolveEntry`, but also returns the symlinks on the way, and the resolved path even if no entry is there. */
export function tracePath(root: Tree, location: string): { entry?: Entry; realPath: string; links: string[] } {
  const trail: { name: string; entry: Entry }[] = [];
  const ahead = location.split('/').reverse();
  const links: string[] = [];
  const pathTo = (...names: string[]) => absolute([...trail.map(({ name }) => name), ...names].join('/'));
  for (let name = ahead.pop(); name !== undefined; name = ahead.pop()) {
    const here = trail.at(-1)?.entry ?? root;
    if (here.type === 'directory' && /^\.{0,2}$/.test(name)) {
      if (name === '..') trail.pop();
      continue;
    }
    const entry = here.type === 'directory' ? here.entries.get(name) : undefined;
    if (!entry || links.length > MAX_LINKS_FOLLOWED) return { realPath: pathTo(name, ...ahead.reverse()), links };
    if (entry.type !== 'symlink') {
      trail.push({ name, entry });
      continue;
    }
    links.push(pathTo(name));
    if (entry.target.startsWith('/')) trail.length = 0;
    ahead.push(...entry.target.split('/').reverse());
  }
  return { entry: trail.at(-1)?.entry ?? root, realPath: pathTo(), links };
}

/** Returns the tree with `change` applied to the folder at a path. A missing folder is made. */
export function updateFolder(root: Tree, location: string, change: (folder: Tree) => Tree): Tree {
  const names = segmentsOf(location);
  const update = (folder: Tree, depth: number): Tree => {
    const name = names[depth];
    if (name === undefined) return change(folder);
    const child = folder.entries.get(name);
    if (child && child.type !== 'directory') {
      const blocker = `/${names.slice(0, depth + 1).join('/')}`;
      throw failure('not-a-directory', `${blocker} must be a folder, but is a ${child.type}`);
    }
    const updated = update(child ?? Tree.EMPTY, depth + 1);
    return updated === child ? folder : withEntry(folder, name, updated);
  };
  return update(root, 0);
}

export function withFolders(root: Tree, locations: readonly string[]): Tree {
  return locations.reduce((tree, location) => updateFolder(tree, location, (folder) => folder), root);
}

/** Returns a tree that holds nothing but `tree`, at `location`. */
export function placedAt(location: string, tree: Tree): Tree {
  return updateFolder(Tree.EMPTY, location, () => tree);
}

/** The folder with one entry set, or removed. */
export function withEntry(folder: Tree, name: string, entry: Entry | undefined): Tree {
  const entries = new Map(folder.entries);
  if (entry) entries.set(name, entry);
  else entries.delete(name);
  return Tree.of(entries);
}

/** Every entry below a tree in name order, each folder before its content. */
export function* walkTree(tree: Tree, prefix = ''): Generator<[path: string, entry: Entry]> {
  for (const [name, entry] of tree.sortedEntries()) {
    yield [prefix + name, entry];
    if (entry.type === 'directory') yield* walkTree(entry, `${prefix}${name}/`);
  }
}

/** Keeps the entries whose absolute path `passes`, and the folders that hold them. */
export function filterTree(tree: Tree, passes: (path: string) => boolean, prefix = ''): Tree {
  const kept = new Map<string, Entry>();
  for (const [name, entry] of tree.entries) {
    const location = `${prefix}/${name}`;
    const filtered = entry.type === 'directory' ? filterTree(entry, passes, location) : entry;
    if ((filtered.type === 'directory' && !filtered.isEmpty) || passes(location)) kept.set(name, filtered);
  }
  return Tree.of(kept);
}

/** The digests of the folders and files that `base` does not have at the same path. */
export function* blobsAddedTo(base: Entry | undefined, entry: Entry): Generator<Digest> {
  if (entry.type === 'symlink' || (base && sameEntry(base, entry))) return;
  yield entry.digest;
  if (entry.type === 'file') return;
  for (const [name, child] of entry.entries)
    yield* blobsAddedTo(base?.type === 'directory' ? base.entries.get(name) : undefined, child);
}

/** The digests of a tree's folders and files, each once. The folders in `known` are not opened. */
export function blobsOfTree(root: Tree, known?: ReadonlySet<string>): Digest[] {
  const found = new Map<string, Digest>();
  // A file can have the same bytes as a folder's message, so `found` does not show that a folder was opened.
  const opened = new Set<string>();
  const visit = (tree: Tree) => {
    const { digest } = tree;
    if (opened.has(digest.hash) || known?.has(digest.hash)) return;
    opened.add(digest.hash);
    found.set(digest.hash, digest);
    for (const entry of tree.entries.values()) {
      if (entry.type === 'file') found.set(entry.digest.hash, entry.digest);
      else if (entry.type === 'directory') visit(entry);
    }
  };
  visit(root);
  return [...found.values()];
}
