import path from 'node:path';
import { isInside } from '../host/files.js';
import { absolute, folderAt, placedAt } from '../store/tree-paths.js';
import { type Entry, Tree } from '../store/tree.js';

type Change =
  /** A tree was merged into the folder at `location`. */
  | { readonly location: string; readonly layer: Tree }
  /** The entry at `location` was set, or removed. */
  | { readonly location: string; readonly entry: Entry | undefined };

/**
 * Reconstructs the order in which `bst` lists a folder: the order in which the names were added. A plugin may write
 * names out in that order. A tree has no order, so this class records its changes, and replays them for a listing.
 */
export class NameOrder {
  private readonly changes: Change[] = [];

  added(location: string, layer: Tree): void {
    this.changes.push({ location: absolute(location), layer });
  }

  replaced(location: string, entry: Entry | undefined): void {
    this.changes.push({ location: absolute(location), entry });
  }

  /** Lists the names in `folder`, which is the current content at `location`. */
  namesIn(folder: Tree, location: string): string[] {
    const listed = absolute(location);
    const names = new Set<string>();
    const addLayer = (layer: Tree, at: string) => {
      for (const name of storedOrder(folderAt(placedAt(at, layer), listed) ?? Tree.EMPTY)) {
        // An imported file goes to the end, also if it replaces another. A folder keeps its place.
        if (folder.entries.get(name)?.type !== 'directory') names.delete(name);
        names.add(name);
      }
    };
    for (const change of this.changes) {
      const isAbove = isInside(change.location, listed);
      if ('layer' in change) {
        if (isAbove || isInside(listed, change.location)) addLayer(change.layer, change.location);
      } else if (isAbove) {
        names.clear();
        if (change.entry?.type === 'directory') addLayer(change.entry, change.location);
      } else if (path.dirname(change.location) === listed) {
        if (change.entry) names.add(path.basename(change.location));
        else names.delete(path.basename(change.location));
      }
    }
    for (const name of storedOrder(folder)) names.add(name);
    return [...names].filter((name) => folder.entries.has(name));
  }
}

/** Lists folders, then files, then links, which is how `bst` reads a folder from its store. */
function storedOrder(folder: Tree): string[] {
  const entries = folder.sortedEntries();
  return ['directory', 'file', 'symlink'].flatMap((type) =>
    entries.filter(([, entry]) => entry.type === type).map(([name]) => name),
  );
}
