// Joins images that were pushed for different platforms into one multi-platform index.
import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../../diagnostics/diagnostic.js';
import { present } from '../../host/collections.js';
import { NetworkFault } from '../../network/faults.js';
import type { ImageName } from '../../network/image-name.js';
import { parseJsonObject } from '../../network/json.js';
import {
  type Annotations,
  type Descriptor,
  type Manifest,
  newManifest,
  OCI_TYPES,
  type Platform,
  platformName,
} from '../../network/oci.js';
import { copyContent, type ImageSource } from './copy.js';
import { blobInFile, asPublishFailure, type RemoteRepository } from './remote-repository.js';
import { sortedByName } from './settings.js';

/** An image for the index, and the repository that has it. */
export interface PlatformImage {
  readonly descriptor: Descriptor & { readonly platform: Platform };
  readonly repository: RemoteRepository;
}

/**
 * Returns the images that `repository.name` refers to. For an index, these are its images without BuildKit's
 * attestations.
 */
export async function platformImagesOf(repository: RemoteRepository): Promise<PlatformImage[]> {
  const { name } = repository;
  try {
    const top = await requireManifest(repository, name.digest ?? name.tag ?? 'latest');
    const listed = top.manifests?.filter(({ platform }) => platform?.os !== 'unknown') ?? [top.descriptor];
    const members: PlatformImage[] = [];
    for (const { mediaType, digest, size, platform } of listed) {
      const own =
        platform ?? (await platformOf(repository, top.manifests ? await requireManifest(repository, digest) : top));
      members.push({ descriptor: { mediaType, digest, size, platform: own }, repository });
    }
    return members;
  } catch (error) {
    throw asPublishFailure(error, 'read', fullName(name));
  }
}

/** Builds the index. Images are sorted by platform, so that the index does not depend on which job finished first. */
export function createIndex(members: readonly PlatformImage[], annotations: Annotations): Manifest {
  const byPlatform = new Map<string, PlatformImage>();
  for (const member of members) {
    const platform = platformName(member.descriptor.platform);
    const other = byPlatform.get(platform);
    if (other && other.descriptor.digest !== member.descriptor.digest) {
      const names = [other, member].map(({ repository }) => fullName(repository.name)).join(' and ');
      throw failure('publish-failed', `${names} are both for ${platform}`, {
        hint: 'an image has the architecture of its sandbox, unless `--platform` or the input `image-platform` names another',
      });
    }
    byPlatform.set(platform, member);
  }
  const manifests = [...byPlatform.keys()].sort().map((platform) => present(byPlatform.get(platform)).descriptor);
  const isAnnotated = Object.keys(annotations).length > 0;
  return newManifest(OCI_TYPES.index, { manifests, annotations: isAnnotated ? sortedByName(annotations) : undefined });
}

/**
 * Copies an image into the index's repository, because an index can list only images of its own repository. Layers that
 * cannot be mounted are downloaded into `folder` first.
 */
export async function copyPlatformImage(
  { descriptor, repository }: PlatformImage,
  target: RemoteRepository,
  folder: string,
): Promise<void> {
  if (repository.name.address === target.name.address) return;
  const [from, to] = [new URL(repository.name.address), new URL(target.name.address)];
  const source: ImageSource = {
    mountFrom: from.origin === to.origin ? from.pathname.slice(1) : undefined,
    manifest: ({ digest }) => requireManifest(repository, digest),
    blob(blob) {
      const file = path.join(folder, blob.digest);
      const download = async () => {
        if (!fs.existsSync(file))
          await repository.downloadBlob(blob, `${file}.part`).then(() => fs.promises.rename(`${file}.part`, file));
        return file;
      };
      return blob.urls?.length ? undefined : blobInFile(blob, download);
    },
  };
  const manifest = await source.manifest(descriptor);
  await copyContent(manifest, source, target);
  await target.putManifest(descriptor.digest, manifest);
}

async function requireManifest(repository: RemoteRepository, reference: string): Promise<Manifest> {
  const manifest = await repository.manifest(reference);
  if (!manifest) throw new NetworkFault(`the registry has no image ${reference}`);
  return manifest;
}

async function platformOf(repository: RemoteRepository, { config }: Manifest): Promise<Platform> {
  const { architecture, os, variant }: Partial<Platform> = config
    ? parseJsonObject((await repository.readBlob(config)).toString())
    : {};
  if (!architecture || !os) throw new NetworkFault('its configuration names no platform');
  return { architecture, os, variant };
}

function fullName({ repository, tag, digest }: ImageName): string {
  return `${repository}${tag ? `:${tag}` : ''}${digest ? `@${digest}` : ''}`;
}
