import type { BuildServices } from '../build/services.js';
import type { Element } from '../elements/element.js';
import { identityOf } from '../elements/scope.js';
import type { Graph } from '../graph/graph.js';
import { Artifact } from '../store/artifact.js';
import type { ImagePart } from '../store/facts.js';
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
    if (!after) continue;
    const old = await baseArtifact(image, keys.get(image.name));
    const before = old?.succeeded ? old.facts : undefined;
    const parts = before?.parts && after.parts ? largestChanges(before.parts, after.parts) : [];
    changes.push({
      name: image.name,
      bytesBefore: before?.bytes,
      bytes: after.bytes,
      parts: parts.map(({ element, bytes }) => ({ element: names.get(element) ?? element, bytes })),
    });
  }
  return changes;
}

/** Returns the elements whose contribution to an image changed most, each with its growth in bytes. */
function largestChanges(before: readonly ImagePart[], after: readonly ImagePart[]): SizeChange['parts'] {
  const growth = new Map<string, number>();
  for (const { element, bytes } of before) growth.set(element, (growth.get(element) ?? 0) - bytes);
  for (const { element, bytes } of after) growth.set(element, (growth.get(element) ?? 0) + bytes);
  return [...growth]
    .map(([element, bytes]) => ({ element, bytes }))
    .filter(({ bytes }) => bytes !== 0)
    .sort((a, b) => Math.abs(b.bytes) - Math.abs(a.bytes))
    .slice(0, MAX_PARTS);
}
