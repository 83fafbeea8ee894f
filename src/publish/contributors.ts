// Finds the element that made each file of an image. The SBOM lists these elements, and layers are divided by them.
import type { Element } from '../elements/element.js';
import { buildScope } from '../elements/scope.js';
import { present, getOrCreate } from '../host/collections.js';
import type { Entry, Tree } from '../store/tree.js';

/** A file, a symlink or an empty folder of an image. */
export interface Leaf {
  readonly path: string;
  readonly entry: Entry;
}

/** A leaf that is being traced to the element that made it. */
interface TracedLeaf extends Leaf {
  /**
   * The leaf's path in the artifact that the trace has reached. It differs from `path` if an element moved the file.
   */
  pathInArtifact: string;
}

export interface Origins {
  /** The element that is credited with the files that no element of `staged` has. */
  readonly owner: Element;
  readonly staged: readonly Element[];
  filesOf(elements: readonly Element[]): Promise<Tree[]>;
}

/**
 * Returns the leaves of an image, grouped by the element that made them. An element without sources, such as a compose,
 * a filter or a script, mostly passes on the files of its dependencies. So a file is traced through such an element: by
 * its path, or else by its content.
 */
export async function contributorsOf(image: Tree, origins: Origins): Promise<Map<Element, Leaf[]>> {
  const made = new Map<Element, Leaf[]>();
  const add = (element: Element, leaves: readonly Leaf[]) => {
    if (leaves.length > 0) made.set(element, (made.get(element) ?? []).concat(leaves));
  };

  async function trace(leaves: readonly TracedLeaf[], element: Element, inputs: readonly Element[]): Promise<void> {
    const found = findAmong(await origins.filesOf(inputs), leaves);
    add(element, found.get(undefined) ?? []);
    for (const [index, input] of inputs.entries()) {
      const own = found.get(index);
      if (own && input.sources.length > 0) add(input, own);
      else if (own) await trace(own, input, buildScope(input));
    }
  }

  const leaves: TracedLeaf[] = [];
  visitLeaves(image, '', (path, entry) => leaves.push({ path, entry, pathInArtifact: path }));
  await trace(leaves, origins.owner, origins.staged);
  return made;
}

/**
 * Groups leaves by the index of the tree that has them, and updates their `pathInArtifact`. If several trees have a
 * leaf, the last tree wins. Leaves that no tree has are under the key `undefined`.
 */
function findAmong(trees: readonly Tree[], leaves: readonly TracedLeaf[]): Map<number | undefined, TracedLeaf[]> {
  const found = new Map<number | undefined, TracedLeaf[]>();
  /**
   * Adds to `found` each leaf for which a tree has an entry with the same key and content. Returns the other leaves.
   */
  const match = (wanted: readonly TracedLeaf[], keyOf: (path: string, entry: Entry) => string | undefined) => {
    const waiting = new Map<string | undefined, TracedLeaf[]>();
    for (const leaf of wanted) {
      const key = keyOf(leaf.pathInArtifact, leaf.entry);
      // Start each array with its first item, to save memory: a push to an empty array reserves room for 16 more.
      if (!waiting.get(key)?.push(leaf)) waiting.set(key, [leaf]);
    }
    for (let index = trees.length - 1; index >= 0 && waiting.size > Number(waiting.has(undefined)); index--) {
      visitLeaves(present(trees[index]), '', (path, entry) => {
        const key = keyOf(path, entry);
        const same = key === undefined ? undefined : waiting.get(key);
        if (!same || contentOf(present(same[0]).entry) !== contentOf(entry)) return;
        for (const leaf of same) {
          leaf.pathInArtifact = path;
          getOrCreate(found, index, () => []).push(leaf);
        }
        waiting.delete(key);
      });
    }
    return [...waiting.values()].flat();
  };
  const moved = match(leaves, (path) => path);
  // Only non-empty files are matched by content. Unrelated elements can have an empty file, or the same symlink.
  const unfound = match(moved, (_, entry) =>
    entry.type === 'file' && entry.digest.size > 0 ? entry.digest.hash : undefined,
  );
  return found.set(undefined, unfound);
}

function contentOf(entry: Entry): string {
  if (entry.type === 'directory') return '/';
  return entry.type === 'file' ? entry.digest.hash : `-> ${entry.target}`;
}

function visitLeaves(tree: Tree, prefix: string, visit: (path: string, entry: Entry) => void): void {
  for (const [name, entry] of tree.entries) {
    if (entry.type === 'directory' && !entry.isEmpty) visitLeaves(entry, `${prefix}${name}/`, visit);
    else visit(prefix + name, entry);
  }
}
