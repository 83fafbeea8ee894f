import { mapLimited } from '../../host/collections.js';
import type { BlobContent } from '../../network/blob-upload.js';
import type { Descriptor, Manifest } from '../../network/oci.js';
import type { RemoteRepository } from './remote-repository.js';

export const UPLOADS_AT_ONCE = 3;

/** Where finished images are read from: an OCI layout, or a repository. */
export interface ImageSource {
  /** The name of a repository in the target's registry that has the blobs. */
  readonly mountFrom?: string;
  manifest(descriptor: Descriptor): Promise<Manifest>;
  /** Nothing for a layer that is only named by its addresses. */
  blob(descriptor: Descriptor): BlobContent | undefined;
}

/** The manifests that an index leads to, each after those that it names itself, and last the given one. */
export async function manifestsBelow(top: Manifest, source: ImageSource): Promise<Manifest[]> {
  const found = new Map<string, Manifest>();
  async function visit(manifest: Manifest): Promise<void> {
    for (const child of manifest.manifests ?? [])
      if (!found.has(child.digest)) await visit(await source.manifest(child));
    found.set(manifest.descriptor.digest, manifest);
  }
  await visit(top);
  return [...found.values()];
}

/** Sends all that a manifest refers to. Whatever is missing from the source, or too large, is found before anything is sent. */
export async function copyContent(top: Manifest, source: ImageSource, target: RemoteRepository): Promise<void> {
  const manifests = await manifestsBelow(top, source);
  const descriptors = manifests.flatMap(({ config, layers }) => [...(config ? [config] : []), ...layers]);
  const unique = new Map(descriptors.map((each) => [each.digest, each]));
  const blobs = [...unique.values()].flatMap((each) => source.blob(each) ?? []);
  for (const blob of blobs) target.refuseIfTooLarge(blob);
  await mapLimited(blobs, UPLOADS_AT_ONCE, (blob) => target.putBlob(blob, source.mountFrom));
  for (const manifest of manifests.slice(0, -1)) await target.putManifest(manifest.descriptor.digest, manifest);
}
