import { getOrCreate } from '../host/collections.js';
import { type Entry, Tree } from './tree.js';

export interface Layer<Owner> {
  readonly owner: Owner;
  readonly tree: Tree;
}

/** A path that two layers both have. `below` owns the earlier layer, and `above` the later. */
export interface Clash<Owner> {
  readonly path: string;
  readonly below: Owner;
  readonly above: Owner;
  /**
   * - `replaced`: a file or link took the place of another, or of an empty folder.
   * - `skipped`: a file or link was left out, as a folder with content is there.
   * - `blocked`: a folder was left out, as a file or link is there.
   */
  readonly result: 'replaced' | 'skipped' | 'blocked';
}

/** Merges all layers in one pass, later layers on top. A folder that only one layer has is never opened. */
export function mergeTrees<Owner>(layers: readonly Layer<Owner>[]): { tree: Tree; clashes: Clash<Owner>[] } {
  const clashes: Clash<Owner>[] = [];

  function mergeFolders(folders: readonly Layer<Owner>[], prefix: string): Tree {
    const nonEmpty = folders.filter(({ tree }) => !tree.isEmpty);
    if (nonEmpty.length < 2) return nonEmpty[0]?.tree ?? Tree.EMPTY;
    const candidatesByName = new Map<string, { owner: Owner; entry: Entry }[]>();
    for (const { owner, tree } of nonEmpty) {
      for (const [name, entry] of tree.entries) getOrCreate(candidatesByName, name, () => []).push({ owner, entry });
    }
    return Tree.of(
      new Map([...candidatesByName].map(([name, candidates]) => [name, mergeEntries(candidates, `${prefix}/${name}`)])),
    );
  }

  function mergeEntries(candidates: readonly { owner: Owner; entry: Entry }[], path: string): Entry {
    let leaf: { owner: Owner; entry: Entry } | undefined;
    let folders: Layer<Owner>[] = [];
    for (const { owner: above, entry } of candidates) {
      if (entry.type === 'directory') {
        if (leaf) clashes.push({ path, below: leaf.owner, above, result: 'blocked' });
        else folders.push({ owner: above, tree: entry });
        continue;
      }
      const nonEmpty = folders.find(({ tree }) => !tree.isEmpty);
      const below = nonEmpty ?? leaf ?? folders[0];
      if (below) clashes.push({ path, below: below.owner, above, result: nonEmpty ? 'skipped' : 'replaced' });
      if (nonEmpty) continue;
      leaf = { owner: above, entry };
      folders = [];
    }
    return leaf?.entry ?? mergeFolders(folders, path);
  }

  return { tree: mergeFolders(layers, ''), clashes };
}
