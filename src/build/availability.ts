import type { Element } from '../elements/element.js';
import { mapLimited } from '../host/collections.js';
import { type Artifact } from '../store/artifact.js';
import type { BuildServices } from './services.js';

export const LOOKUPS_AT_ONCE = 32;

type Stores = Pick<BuildServices, 'artifacts' | 'caches'>;

/** Those whose artifact is in the store or in a cache. */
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

/** Brings an element's artifact from a cache, to stand for it in this run. */
export async function restore(element: Element, { artifacts, caches }: Stores): Promise<Artifact | undefined> {
  // Others may have been built against the one that was evicted.
  const evicted = artifacts.lastKnown(element)?.keys.strong;
  const artifact = await caches.pull(element, evicted === undefined ? artifacts.lookupKeys(element) : [evicted]);
  return artifact && artifacts.set(element, artifact);
}

/** Like `restore`, for an artifact that only remote builds stage. Nothing unless the storage service has all its files. */
export async function restoreWithoutFiles(
  element: Element,
  key: string,
  { artifacts, caches }: Stores,
): Promise<Artifact | undefined> {
  const artifact = await caches.remotes.pullWithoutFiles(element, key);
  return artifact && artifacts.setRemote(element, artifact);
}
