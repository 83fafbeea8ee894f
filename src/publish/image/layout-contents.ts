import type { Manifest } from '../../network/oci.js';
import { readTarMembers } from '../../sources/archive/tar-members.js';
import { ArchiveFileSystem } from '../../sources/archive/unpacked.js';
import { mergeTrees } from '../../store/merge.js';
import { Tree } from '../../store/tree.js';
import type { PublishJob } from '../publication.js';
import { reachableManifests } from './copy.js';
import type { Layout } from './layout.js';

/** Unpacks the images of OCI layouts, to learn which files they hold. A layer that images share is read only once. */
export class LayoutContents {
  private readonly layers = new Map<string, Tree>();

  constructor(private readonly job: PublishJob) {}

  /** Returns the files of an image. For an index, returns the files of all its images, merged. */
  async of(layout: Layout, top: Manifest): Promise<Tree> {
    const { blobs } = this.job.store;
    const roots: Tree[] = [];
    for (const { layers } of await reachableManifests(top, layout)) {
      let root = Tree.EMPTY;
      for (const layer of layers.filter((each) => /\btar\b/.test(each.mediaType) && layout.blob(each))) {
        const read = async () => filesOfLayer(await blobs.verifiedFile(layout.fileOf(layer).digest), this.job);
        const files = this.layers.get(layer.digest) ?? (await read());
        this.layers.set(layer.digest, files);
        root = withLayer(root, files);
      }
      roots.push(root);
    }
    return mergeTrees(roots.map((tree) => ({ owner: tree, tree }))).tree;
  }
}

/**
 * Reads a layer's files and symlinks. Hard links are skipped: they add no content, and may point into a lower layer.
 */
async function filesOfLayer(file: string, { store, network }: PublishJob): Promise<Tree> {
  const members = await readTarMembers(file, { store, signal: network.signal }, (name) => /\p{Surrogate}/u.test(name));
  const unpacked = new ArchiveFileSystem();
  for (const { name, type, digest, executable, target } of members) {
    const node = digest ? { type: 'file' as const, digest, executable } : { type: 'symlink' as const, target };
    if (digest ?? type === 'symlink') unpacked.resolve(name, name, { followsLast: false }).set(node);
  }
  return unpacked.tree();
}

const WHITEOUT = '.wh.';
const OPAQUE = '.wh..wh..opq';

/**
 * Applies a layer as the OCI spec says: a whiteout removes a name, and an opaque folder hides its content in lower
 * layers.
 */
function withLayer(below: Tree, layer: Tree): Tree {
  const entries = new Map(layer.entries.has(OPAQUE) ? [] : below.entries);
  for (const name of layer.entries.keys()) if (name.startsWith(WHITEOUT)) entries.delete(name.slice(WHITEOUT.length));
  for (const [name, entry] of layer.entries) {
    if (name.startsWith(WHITEOUT)) continue;
    const old = entries.get(name);
    entries.set(
      name,
      entry.type === 'directory' ? withLayer(old?.type === 'directory' ? old : Tree.EMPTY, entry) : entry,
    );
  }
  return Tree.of(entries);
}
