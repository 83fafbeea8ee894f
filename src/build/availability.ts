import type { Element } from '../elements/element.js';
import { mapLimited } from '../host/collections.js';
import { type Artifact } from '../store/artifact.js';
import type { BuildServices } from './services.js';

export const LOOKUPS_AT_ONCE = 32;

type Stores = Pick<BuildServices, 'artifacts' | 'caches'>;

/** Returns the elements whose artifact is in the store or in a cache. */
export async function availableAmong(
  elements: readonly Element[],
  { artifacts, caches }: Stores,
): Promise<Set<Element>> {
  const available = new Set<Element>();
  await mapLimited(elements, LOOKUPS_AT_ONCE, async (element) => {
    if (artifacts.find(element) ?? (await caches.find(element, artifacts.lookupKeys(element)))) available.add(element);
  });
  return available;
}

/** Downloads an element's artifact from a cache, and enters it in the artifact table. */
export async function restore(element: Element, { artifacts, caches }: Stores): Promise<Artifact | undefined> {
  // After an eviction the same artifact must come back, since other elements may have been built against it.
  const evicted = artifacts.lastKnown(element)?.keys.strong;
  const artifact = await caches.pull(element, evicted === undefined ? artifacts.lookupKeys(element) : [evicted]);
  return artifact && artifacts.set(element, artifact);
}

/**
 * Like `restore`, but leaves the files on the storage service, for remote builds. Returns undefined if the service
 * lacks any of them.
 */
export async function restoreWithoutFiles(
  element: Element,
  key: string,
  { artifacts, caches }: Stores,
): Promise<Artifact | undefined> {
  const artifact = await caches.remotes.pullWithoutFiles(element, key);
  return artifact && artifacts.setRemote(element, artifact);
}
