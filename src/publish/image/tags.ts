import { sum } from '../../host/collections.js';
import type { Descriptor, Manifest } from '../../network/oci.js';
import type { ImageUpdate, PublishedPlace } from '../publication.js';
import type { RemoteRepository } from './remote-repository.js';

/** Puts a manifest, whose content the repository has, under a tag. With no tag it is known by its digest alone. */
export async function pushUnderTag(
  target: RemoteRepository,
  manifest: Manifest,
  tag?: string,
): Promise<PublishedPlace> {
  const { digest } = manifest.descriptor;
  const previous = await target.earlierManifest(tag ?? digest);
  const isNew = previous?.descriptor.digest !== digest;
  if (isNew) await target.putManifest(tag ?? digest, manifest);
  const update = previous && isNew ? updateFrom(previous, manifest) : undefined;
  const wasThere = !target.hasSentBlobs && !(isNew && (previous ?? manifest.manifests));
  return { type: 'image', location: `${target.name.repository}@${digest}`, wasThere, tag, update };
}

/** Nothing for an index, whose images are updated each by itself. */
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
