import { BitSet } from '../host/bit-set.js';
import { byCodePoint, present } from '../host/collections.js';
import type { Declaration, Edge } from './declarations.js';
import type { ElementFile } from './element-files.js';
import { timsort } from './timsort.js';

/**
 * Sorts each element's dependencies as `bst` does. Call `sort` for an element only after calling it for its
 * dependencies.
 */
export class StagingOrder {
  /** For each element, its index and the indexes of all its transitive dependencies. */
  private readonly reachable = new Map<ElementFile, { index: number; dependencies: BitSet }>();

  sort({ file, edges }: Pick<Declaration, 'file' | 'edges'>): Edge[] {
    const direct = edges.map((edge) => present(this.reachable.get(edge.file)));
    const dependencies = new BitSet(direct.reduce((highest, { index }) => Math.max(highest, index), 0));
    for (const each of direct) dependencies.add(each.index, each.dependencies);
    this.reachable.set(file, { index: this.reachable.size, dependencies });
    return timsort(edges, (a, b) => this.compare(a, b) < 0);
  }

  private compare(a: Edge, b: Edge): number {
    if (this.dependsOn(a.file, b.file)) return 1;
    if (this.dependsOn(b.file, a.file)) return -1;
    if (a.entry.build !== b.entry.build) return a.entry.build ? -1 : 1;
    return byCodePoint(a.file.localName, b.file.localName) || byJunction(a.file, b.file);
  }

  private dependsOn(element: ElementFile, other: ElementFile): boolean {
    return present(this.reachable.get(element)).dependencies.has(present(this.reachable.get(other)).index);
  }
}

/** Compares by the name of the innermost junction. Elements of the top project sort last. */
function byJunction(a: ElementFile, b: ElementFile): number {
  const [first, second] = [a, b].map(({ project }) => project.junction?.name.split(':').at(-1));
  if (first === undefined || second === undefined) return Number(first === undefined) - Number(second === undefined);
  return byCodePoint(first, second);
}
