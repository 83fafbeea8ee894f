import { mapLimited, getOrCreate, sum } from '../../host/collections.js';
import { digestOf } from '../../store/digest.js';
import type { RegistryClient } from './client.js';
import { ANNOTATIONS, type EntryKind, kindOfTag, parseManifest } from './format.js';
import { parseVariant, type Variant } from './variant.js';

const READS_AT_ONCE = 32;

/** A cache entry's manifest, as pruning sees it. Deleting the manifest removes all its tags. */
export interface StoredEntry {
  readonly kind: EntryKind;
  readonly digest: string;
  readonly tags: readonly string[];
  readonly element: string;
  /** The total size of the layers, which other manifests may share. */
  readonly bytes: number;
  /** In milliseconds since 1970, or NaN if the manifest does not say. */
  readonly savedAt: number;
  readonly variant: Variant | undefined;
}

/** Lists the artifacts and sources in a repository. Skips any manifest that also has a tag from outside the cache. */
export async function listEntries(client: RegistryClient): Promise<StoredEntry[]> {
  const entries = new Map<string, StoredEntry & { tags: string[] }>();
  const foreign = new Set<string>();
  await mapLimited(await client.tags(), READS_AT_ONCE, async (tag) => {
    const bytes = await client.manifest(tag);
    if (!bytes) return;
    const [digest, kind, manifest] = [`sha256:${digestOf(bytes).hash}`, kindOfTag(tag), parseManifest(bytes)];
    if (!kind || !manifest) {
      foreign.add(digest);
      return;
    }
    const { layers, annotations } = manifest;
    const entry = getOrCreate(entries, digest, () => ({
      kind,
      digest,
      tags: [],
      element: annotations[ANNOTATIONS.element] ?? '',
      bytes: sum(layers.map(({ size }) => size)),
      savedAt: Date.parse(annotations[ANNOTATIONS.savedAt] ?? ''),
      variant: parseVariant(annotations[ANNOTATIONS.variant]),
    }));
    entry.tags.push(tag);
  });
  return [...entries.values()].filter(({ digest }) => !foreign.has(digest));
}
