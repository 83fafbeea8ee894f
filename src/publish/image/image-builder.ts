// Makes an OCI image from an element's files. layers.ts divides and compresses the files. This file uploads the layers,
// and writes the configuration and the manifest.
import fs from 'node:fs';
import { warning } from '../../diagnostics/diagnostic.js';
import { flatName } from '../../elements/scope.js';
import { mapLimited, once, present, getOrCreate } from '../../host/collections.js';
import { ociArchitecture } from '../../host/platform.js';
import { type Descriptor, type Manifest, newManifest, OCI_TYPES } from '../../network/oci.js';
import { formatDigest } from '../../store/digest.js';
import type { Tree } from '../../store/tree.js';
import type { ImageSettings, PublishJob } from '../publication.js';
import { UPLOADS_AT_ONCE } from './copy.js';
import {
  splitIntoLayers,
  type Layer,
  LAYER_ANNOTATIONS,
  type LayerCompression,
  layerTypeOf,
  writeLayer,
} from './layers.js';
import { labelsOf, type Provenance } from './provenance.js';
import { blobInFile, type RemoteRepository } from './remote-repository.js';
import { annotationsFor, parsePlatform, sortedByName } from './settings.js';

const KEY_LABEL = 'build.buildstream.cache-key';
/** How many other tags, besides the tags being pushed, are searched for layers to reuse. */
const MAX_OTHER_TAGS = 8;

export class ImageBuilder {
  private readonly compression: LayerCompression;
  /** The layers that have been compressed, kept for pushes to further repositories. */
  private readonly written = new Map<Layer, Promise<{ descriptor: Descriptor; file: string }>>();

  constructor(
    private readonly job: PublishJob,
    private readonly settings: ImageSettings,
    private readonly provenance: Provenance,
  ) {
    this.compression = settings.layerCompression ?? 'gzip';
  }

  /**
   * Uploads the configuration and the layers that the repository lacks, and returns the manifest. Layers of the images
   * under `tags` are reused. `isLast` means that no other repository follows, so temporary files can be deleted.
   */
  async sendTo(target: RemoteRepository, tags: readonly string[], { isLast }: { isLast: boolean }): Promise<Manifest> {
    const layers = await this.layers();
    const earlier = await this.earlierLayers(target, tags, layers);
    const descriptors = await mapLimited(layers, UPLOADS_AT_ONCE, async (layer) => {
      const known = earlier.get(formatDigest(layer.files.digest));
      if (known && (await target.hasBlob(known))) return known;
      const { descriptor, file } = await getOrCreate(this.written, layer, () => this.write(layer));
      await target.putBlob(blobInFile(descriptor, () => Promise.resolve(file)));
      if (isLast) fs.rmSync(file);
      return descriptor;
    });
    const config = await target.putBytes(
      OCI_TYPES.config,
      Buffer.from(JSON.stringify(this.config(layers, descriptors))),
    );
    const annotations = { ...this.standardLabels(), ...annotationsFor('manifest', this.settings.imageAnnotations) };
    return newManifest(OCI_TYPES.manifest, { config, layers: descriptors, annotations: sortedByName(annotations) });
  }

  private readonly layers = once(() => {
    const { files, warn } = this.job;
    const whiteout = whiteoutIn(files, '/');
    if (whiteout !== undefined)
      warn(
        warning(
          'whiteout-name',
          `${whiteout} will not be in a container, as a name that starts with ".wh." marks a removal`,
        ),
      );
    return splitIntoLayers(this.job, this.settings.layers ?? 1);
  });

  private async write(layer: Layer): Promise<{ descriptor: Descriptor; file: string }> {
    const file = this.job.store.scratch.newPath();
    return { descriptor: await writeLayer(layer, file, this.compression, this.job), file };
  }

  /**
   * Finds the layers of earlier images, by the digest of their files. Searches `tags` first, and then the repository's
   * last tags in version order, so that a new tag can reuse layers too.
   */
  private async earlierLayers(
    target: RemoteRepository,
    tags: readonly string[],
    wanted: readonly Layer[],
  ): Promise<Map<string, Descriptor>> {
    const found = new Map<string, Descriptor>();
    const search = async (references: readonly string[], depth = 0): Promise<void> => {
      for (const manifest of await mapLimited(references, MAX_OTHER_TAGS, (each) => target.manifestIfReadable(each))) {
        for (const { mediaType, digest, size, annotations } of manifest?.layers ?? []) {
          const [files, diffId] = [annotations?.[LAYER_ANNOTATIONS.files], annotations?.[LAYER_ANNOTATIONS.diffId]];
          if (mediaType !== layerTypeOf(this.compression) || !files || !diffId) continue;
          const own = { [LAYER_ANNOTATIONS.files]: files, [LAYER_ANNOTATIONS.diffId]: diffId };
          getOrCreate(found, files, () => ({ mediaType, digest, size, annotations: own }));
        }
        const images = manifest?.manifests?.filter(
          ({ platform }) => platform?.architecture === this.platform().architecture,
        );
        if (images && depth === 0)
          await search(
            images.map(({ digest }) => digest),
            1,
          );
      }
    };
    await search(tags);
    if (wanted.every(({ files }) => found.has(formatDigest(files.digest)))) return found;
    const others = (await target.firstPageOfTags()).filter(
      (tag) => !tags.includes(tag) && !/^(bst|sha256)-[0-9a-f]{64}/.test(tag),
    );
    // Sort versions numerically, with `latest` last.
    const last = others.sort(
      (a, b) => Number(a === 'latest') - Number(b === 'latest') || a.localeCompare(b, 'en', { numeric: true }),
    );
    await search(last.slice(-MAX_OTHER_TAGS));
    return found;
  }

  private platform() {
    const { imagePlatform } = this.settings;
    const { architecture, system } = this.job.element.platform;
    return imagePlatform ? parsePlatform(imagePlatform) : { architecture: ociArchitecture(architecture), os: system };
  }

  private standardLabels(): Record<string, string> {
    const { element, key } = this.job;
    return {
      'org.opencontainers.image.title': flatName(element.localName),
      ...labelsOf(this.provenance),
      [KEY_LABEL]: key,
    };
  }

  private config(layers: readonly Layer[], descriptors: readonly Descriptor[]): object {
    const { imageCommand, imageEntrypoint, imageEnv, imageUser, imageWorkdir, imageLabels } = this.settings;
    const { created } = this.provenance;
    const environment = sortedByName({ PATH: this.job.element.environment.PATH ?? '', ...imageEnv });
    return {
      created,
      ...this.platform(),
      config: {
        User: imageUser,
        Env: Object.entries(environment).map(([name, value]) => `${name}=${value}`),
        Entrypoint: imageEntrypoint,
        Cmd: imageCommand,
        WorkingDir: imageWorkdir,
        Labels: sortedByName({ ...this.standardLabels(), ...imageLabels }),
      },
      rootfs: {
        type: 'layers',
        diff_ids: descriptors.map(({ annotations }) => present(annotations?.[LAYER_ANNOTATIONS.diffId])),
      },
      history: layers.map(({ elements }) => ({ created, created_by: `compositor: ${elements.join(' ')}` })),
    };
  }
}

function whiteoutIn(tree: Tree, prefix: string): string | undefined {
  for (const [name, entry] of tree.entries) {
    if (name.startsWith('.wh.')) return prefix + name;
    const below = entry.type === 'directory' ? whiteoutIn(entry, `${prefix}${name}/`) : undefined;
    if (below !== undefined) return below;
  }
  return undefined;
}
