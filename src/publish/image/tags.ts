import { sum } from '../../host/collections.js';
import type { Descriptor, Manifest } from '../../network/oci.js';
import type { ImageUpdate, PublishedPlace } from '../publication.js';
import type { RemoteRepository } from './remote-repository.js';

/** Puts a manifest under a tag, or under its digest if there is no tag. The repository must already have its blobs. */
export async function pushUnderTag(
  target: RemoteRepository,
  manifest: Manifest,
  tag?: string,
): Promise<PublishedPlace> {
  const { digest } = manifest.descriptor;
  const previous = await target.manifestIfReadable(tag ?? digest);
  const isNew = previous?.descriptor.digest !== digest;
  if (isNew) await target.putManifest(tag ?? digest, manifest);
  const update = previous && isNew ? updateFrom(previous, manifest) : undefined;
  // A new tag for blobs that the registry has does not count as a change. Moving a tag, or adding an index, does.
  const isChange = isNew && (previous !== undefined || manifest.manifests !== undefined);
  const wasThere = !target.hasSentBlobs && !isChange;
  return { type: 'image', location: `${target.name.repository}@${digest}`, wasThere, tag, update };
}

/**
 * Computes what an update downloads. Returns undefined for an index, since each of its images is updated separately.
 */
function updateFrom(previous: Manifest, next: Manifest): ImageUpdate | undefined {
  if (previous.manifests ?? next.manifests) return undefined;
  const known = new Set(previous.layers.map(({ digest }) => digest));
  const added = next.layers.filter(({ digest }) => !known.has(digest));
  const bytesOf = (layers: readonly Descriptor[]) => sum(layers.map(({ size }) => size));
  return {
    from: previous.descriptor.digest,
    layers: added.length,
    bytes: bytesOf(added),
    totalLayers: next.layers.length,
    totalBytes: bytesOf(next.layers),
  };
}
