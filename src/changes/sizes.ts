import type { BuildServices } from '../build/services.js';
import type { Element } from '../elements/element.js';
import { identityOf } from '../elements/scope.js';
import type { Graph } from '../graph/graph.js';
import { getOrCreate } from '../host/collections.js';
import { Artifact } from '../store/artifact.js';
import type { Affected, SizeChange } from './affected.js';

const MAX_PARTS = 5;

/**
 * Compares the size of each affected image that has an artifact with its size in the base. The base's image is pulled
 * from a cache if the store lacks it.
 */
export async function sizeChanges(
  { elements }: Affected,
  graph: Graph,
  { artifacts, caches, store }: Pick<BuildServices, 'artifacts' | 'caches' | 'store'>,
): Promise<SizeChange[]> {
  const keys = new Map(elements.map(({ name, keyBefore }) => [name, keyBefore]));
  const names = new Map(graph.elements.map((each) => [identityOf(each), each.name]));
  const baseArtifact = async (image: Element, key: string | null | undefined) =>
    key ? (Artifact.find(store, key) ?? (await caches.pull(image, [key]))) : undefined;
  const changes: SizeChange[] = [];
  for (const image of graph.elements.filter(({ name, kind }) => kind === 'compose' && keys.has(name))) {
    const after = artifacts.lastKnown(image)?.facts;
    const old = after && (await baseArtifact(image, keys.get(image.name)));
    const before = old?.succeeded ? old.facts : undefined;
    const growth = new Map<string, { element: string; bytes: number }>();
    for (const [sign, parts] of before?.parts && after?.parts
      ? ([
          [-1, before.parts],
          [1, after.parts],
        ] as const)
      : [])
      for (const { element, bytes } of parts)
        getOrCreate(growth, element, () => ({ element: names.get(element) ?? element, bytes: 0 })).bytes +=
          sign * bytes;
    const parts = [...growth.values()]
      .filter(({ bytes }) => bytes !== 0)
      .sort((a, b) => Math.abs(b.bytes) - Math.abs(a.bytes));
    if (after)
      changes.push({
        name: image.name,
        bytesBefore: before?.bytes,
        bytes: after.bytes,
        parts: parts.slice(0, MAX_PARTS),
      });
  }
  return changes;
}
