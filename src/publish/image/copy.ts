import { mapLimited } from '../../host/collections.js';
import type { BlobContent } from '../../network/blob-upload.js';
import type { Descriptor, Manifest } from '../../network/oci.js';
import type { RemoteRepository } from './remote-repository.js';

export const UPLOADS_AT_ONCE = 3;

/** A place to read finished images from: an OCI layout, or a repository. */
export interface ImageSource {
  /** A repository in the target's registry that has the blobs, so that they can be mounted instead of uploaded. */
  readonly mountFrom?: string;
  manifest(descriptor: Descriptor): Promise<Manifest>;
  /** Returns undefined for a foreign layer, which the manifest names only by its URLs. */
  blob(descriptor: Descriptor): BlobContent | undefined;
}

/** Returns `top` and every manifest that it leads to. Children come before their parents, so `top` is last. */
export async function reachableManifests(top: Manifest, source: ImageSource): Promise<Manifest[]> {
  const found = new Map<string, Manifest>();
  async function visit(manifest: Manifest): Promise<void> {
    for (const child of manifest.manifests ?? [])
      if (!found.has(child.digest)) await visit(await source.manifest(child));
    found.set(manifest.descriptor.digest, manifest);
  }
  await visit(top);
  return [...found.values()];
}

/**
 * Uploads every blob and manifest that `top` refers to, but not `top` itself. A blob that is missing from the source,
 * or too large, fails the copy before anything is uploaded.
 */
export async function copyContent(top: Manifest, source: ImageSource, target: RemoteRepository): Promise<void> {
  const manifests = await reachableManifests(top, source);
  const descriptors = manifests.flatMap(({ config, layers }) => [...(config ? [config] : []), ...layers]);
  const unique = new Map(descriptors.map((each) => [each.digest, each]));
  const blobs = [...unique.values()].flatMap((each) => source.blob(each) ?? []);
  for (const blob of blobs) target.refuseIfTooLarge(blob);
  await mapLimited(blobs, UPLOADS_AT_ONCE, (blob) => target.putBlob(blob, source.mountFrom));
  for (const manifest of manifests.slice(0, -1)) await target.putManifest(manifest.descriptor.digest, manifest);
}
