// Divides an image's files into layers, and writes each layer as a compressed tar file.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { identityOf } from '../../elements/scope.js';
import { getOrCreate, sum } from '../../host/collections.js';
import { type Descriptor, OCI_TYPES } from '../../network/oci.js';
import { formatDigest } from '../../store/digest.js';
import { type Entry, sizeOf, Tree } from '../../store/tree.js';
import { contributorsOf, type Leaf } from '../contributors.js';
import { gzipInParallel, zstdInParallel } from '../parallel-compression.js';
import type { ImageSettings, PublishJob } from '../publication.js';
import { tarOf } from '../tar.js';
import { planLayers } from './layer-plan.js';

/** Annotations on a layer's descriptor, which let a later push reuse the layer without compressing it again. */
export const LAYER_ANNOTATIONS = { files: 'build.buildstream.files', diffId: 'build.buildstream.diff-id' } as const;

export type LayerCompression = NonNullable<ImageSettings['layerCompression']>;

export interface Layer {
  readonly files: Tree;
  /** The names of the elements whose files are in the layer. */
  readonly elements: readonly string[];
}

export async function splitIntoLayers(job: PublishJob, count: number): Promise<Layer[]> {
  const { element: image, files } = job;
  if (count === 1 || files.isEmpty) return [{ files, elements: [image.name] }];
  const contributors = await contributorsOf(files, { ...job, owner: image });
  const parts = [...contributors].map(([element, leaves]) => ({
    name: identityOf(element),
    bytes: sum(leaves.map(({ entry }) => sizeOf(entry))),
    isOwn: element === image && image.sources.length === 0,
    element,
    leaves,
  }));
  return planLayers(parts, count).map((members) => ({
    files: treeOf(members.flatMap(({ leaves }) => leaves)),
    elements: members.map(({ element }) => element.name),
  }));
}

/** Builds a tree of the leaves and their parent folders. */
function treeOf(leaves: readonly Leaf[]): Tree {
  const root = new Map<string, Entry>();
  const folders = new Map([['', root]]);
  const put = (path: string, entry: Entry) => {
    const slash = path.lastIndexOf('/');
    folderAt(path.slice(0, Math.max(slash, 0))).set(path.slice(slash + 1), entry);
  };
  const folderAt = (path: string): Map<string, Entry> =>
    getOrCreate(folders, path, () => {
      const entries = new Map<string, Entry>();
      put(path, Tree.of(entries));
      return entries;
    });
  for (const { path, entry } of leaves) put(path, entry);
  return Tree.of(root);
}

export function layerTypeOf(compression: LayerCompression): string {
  return `${OCI_TYPES.layer}+${compression}`;
}

export async function writeLayer(
  { files }: Layer,
  file: string,
  compression: LayerCompression,
  { store, network }: PublishJob,
): Promise<Descriptor> {
  const [plain, packed] = [new StreamHasher(), new StreamHasher()];
  const compress = compression === 'gzip' ? gzipInParallel : zstdInParallel;
  const chunks = packed.through(compress(plain.through(tarOf(files, store.blobs))));
  await fs.promises.writeFile(file, chunks, { signal: network.signal });
  const annotations = {
    [LAYER_ANNOTATIONS.files]: formatDigest(files.digest),
    [LAYER_ANNOTATIONS.diffId]: plain.digest(),
  };
  return { mediaType: layerTypeOf(compression), digest: packed.digest(), size: packed.size, annotations };
}

/** Hashes and counts the bytes that pass through a stream. */
class StreamHasher {
  size = 0;
  private readonly hash = createHash('sha256');

  async *through(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      this.hash.update(chunk);
      this.size += chunk.length;
      yield chunk;
    }
  }

  digest(): string {
    return `sha256:${this.hash.digest('hex')}`;
  }
}
