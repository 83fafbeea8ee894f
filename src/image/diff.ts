// Compares the files of two artifacts.
import { byCodePoint, getOrCreate, sorted } from '../host/collections.js';
import { folderAt, walkTree } from '../store/tree-paths.js';
import { type Entry, sameEntry, sizeOf, type Tree } from '../store/tree.js';
import type { Owner } from './owners.js';

export interface FileChange extends Owner {
  readonly path: string;
  readonly change: 'added' | 'removed' | 'changed';
  /** The growth in size. Negative if the file shrank or was removed. */
  readonly bytes: number;
}

export interface ChangeGroup extends Owner {
  readonly added: number;
  readonly removed: number;
  readonly changed: number;
  readonly bytes: number;
}

/** One of the two trees that are compared. */
export interface DiffSide {
  readonly files: Tree;
  ownerOf(path: string, entry: Entry): Owner;
}

/** Lists the files and symlinks that differ, in path order. Identical folders are skipped without being read. */
export function changesBetween(before: DiffSide, after: DiffSide): FileChange[] {
  function* compare(path: string, old: Entry | undefined, current: Entry | undefined): Generator<FileChange> {
    if (old && current && sameEntry(old, current)) return;
    const [oldFile, newFile] = [old, current].map((entry) => (entry?.type === 'directory' ? undefined : entry));
    const bytes = (newFile ? sizeOf(newFile) : 0) - (oldFile ? sizeOf(oldFile) : 0);
    if (newFile) yield { path, change: oldFile ? 'changed' : 'added', bytes, ...after.ownerOf(path, newFile) };
    else if (oldFile) yield { path, change: 'removed', bytes, ...before.ownerOf(path, oldFile) };
    const [a, b] = [old, current].map((entry) => (entry?.type === 'directory' ? entry.entries : undefined));
    for (const name of sorted(new Set([...(a?.keys() ?? []), ...(b?.keys() ?? [])])))
      yield* compare(`${path}/${name}`, a?.get(name), b?.get(name));
  }
  return [...compare('', before.files, after.files)];
}

export type Difference = Pick<FileChange, 'path' | 'change'>;

/**
 * Like `changesBetween`, but without owners. It also lists the empty folders that only one tree has, with a trailing
 * slash.
 */
export function differencesBetween(before: Tree, after: Tree): Difference[] {
  if (sameEntry(before, after)) return [];
  const sideOf = (files: Tree): DiffSide => ({ files, ownerOf: () => ({ element: '', domain: '' }) });
  const emptyFoldersOnlyIn = (tree: Tree, other: Tree, change: Difference['change']) =>
    [...walkTree(tree, '/')].flatMap(([path, entry]) =>
      entry.type === 'directory' && entry.isEmpty && !folderAt(other, path) ? { path: `${path}/`, change } : [],
    );
  return [
    ...changesBetween(sideOf(before), sideOf(after)).map(({ path, change }) => ({ path, change })),
    ...emptyFoldersOnlyIn(before, after, 'removed'),
    ...emptyFoldersOnlyIn(after, before, 'added'),
  ].sort((a, b) => byCodePoint(a.path, b.path));
}

/** Totals the changes by element and domain, largest change in size first. */
export function groupChanges(changes: readonly FileChange[]): ChangeGroup[] {
  const groups = new Map<string, { -readonly [Field in keyof ChangeGroup]: ChangeGroup[Field] }>();
  for (const { element, domain, change, bytes } of changes) {
    const group = getOrCreate(groups, `${element}\0${domain}`, () => ({
      element,
      domain,
      added: 0,
      removed: 0,
      changed: 0,
      bytes: 0,
    }));
    group[change]++;
    group.bytes += bytes;
  }
  return [...groups.values()].sort(
    (a, b) => Math.abs(b.bytes) - Math.abs(a.bytes) || byCodePoint(a.element, b.element),
  );
}
