import { setTimeout } from 'node:timers/promises';
import { NetworkFault } from '../../network/faults.js';
import { type Descriptor, newManifest, OCI_TYPES } from '../../network/oci.js';
import type { RemoteRepository } from './remote-repository.js';

const SPDX_TYPE = 'application/spdx+json';
/** Another job may write the list of referrers at the same time, so the list is read back after a short wait. */
const LIST_WRITES = { max: 5, settlingMs: 200 };

/** Attaches an SPDX document to an image as an OCI referrer. Returns the digest of the document's manifest. */
export async function attachSbom(
  target: RemoteRepository,
  image: Descriptor,
  document: string,
  created: string,
): Promise<string> {
  const [config, layer] = [
    await target.putBytes(OCI_TYPES.empty, Buffer.from('{}')),
    await target.putBytes(SPDX_TYPE, Buffer.from(document)),
  ];
  const about = { artifactType: SPDX_TYPE, annotations: { 'org.opencontainers.image.created': created } };
  const layers = [{ ...layer, annotations: { 'org.opencontainers.image.title': 'sbom.spdx.json' } }];
  const manifest = newManifest(OCI_TYPES.manifest, { ...about, config, layers, subject: image });
  const { digest } = manifest.descriptor;
  const isListed = (await target.putManifest(digest, manifest)) !== undefined;
  if (!isListed) await addToReferrersTag(target, image, { ...manifest.descriptor, ...about });
  return digest;
}

/**
 * On a registry without the referrers API, clients keep the list themselves, as an index tagged with the image's
 * digest.
 */
async function addToReferrersTag(target: RemoteRepository, image: Descriptor, referrer: Descriptor): Promise<void> {
  const tag = image.digest.replace(':', '-');
  for (let writes = 0; ; writes++) {
    const list = await target.manifest(tag);
    if (list && !list.manifests) throw new NetworkFault(`the tag ${tag} holds something else than a list of referrers`);
    const listed = list?.manifests ?? [];
    if (listed.some(({ digest }) => digest === referrer.digest)) return;
    if (writes === LIST_WRITES.max) throw new NetworkFault(`the tag ${tag} does not keep what is written to it`);
    await target.putManifest(tag, newManifest(OCI_TYPES.index, { manifests: [...listed, referrer] }));
    await setTimeout(LIST_WRITES.settlingMs * (1 + Math.random()));
  }
}
