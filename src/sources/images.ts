// Reads container images from an OCI registry, for the kind `docker`.
import path from 'node:path';
import { NetworkFault } from '../network/faults.js';
import { requireStatus, textOf } from '../network/http.js';
import { parseJsonObject } from '../network/json.js';
import { Repository } from '../network/registry.js';
import { digestOf } from '../store/digest.js';
import { folderAt, withEntry } from '../store/tree-paths.js';
import { type Entry, Tree } from '../store/tree.js';
import { readArchive } from './archives.js';
import { saveToFile, ChecksumMismatch } from './fetcher.js';
import type { FetchContext } from './source.js';

const WHITEOUT = '.wh.';
const OPAQUE = '.wh..wh..opq';

interface Platform {
  readonly architecture?: string;
  readonly os?: string;
}

interface Manifest {
  readonly layers?: readonly { readonly digest?: string }[];
  readonly manifests?: readonly { readonly digest?: string; readonly platform?: Platform }[];
}

/** Returns the SHA-256 of the manifest that `tag` names for a platform. */
export async function manifestDigest(
  address: string,
  tag: string,
  wanted: Platform,
  context: FetchContext,
): Promise<string> {
  const { hash, manifests } = await readManifest(new Repository(address, context.network), tag);
  if (!manifests) return hash;
  const { digest } =
    manifests.find(({ platform }) => platform?.architecture === wanted.architecture && platform?.os === wanted.os) ??
    {};
  if (digest === undefined)
    throw new NetworkFault(`it has no image for ${wanted.os ?? ''}/${wanted.architecture ?? ''}`);
  return manifestDigest(address, digest, wanted, context);
}

export async function imageFiles(address: string, digest: string, context: FetchContext): Promise<Tree> {
  const repository = new Repository(address, context.network);
  const { layers } = await readManifest(repository, digest);
  if (!layers) throw new NetworkFault('this ref names a list of images, and not one of them');
  let root = Tree.EMPTY;
  for (const { digest: name = '' } of layers) {
    const layer = await context.cachedTree(['layer', name], () => readLayer(repository, name, context));
    root = context.files.merge(afterWhiteouts(root, layer), withoutWhiteouts(layer));
  }
  return folderAt(root, 'dev') ? withEntry(root, 'dev', Tree.EMPTY) : root;
}

async function readManifest(repository: Repository, reference: string): Promise<Manifest & { hash: string }> {
  const text = await textOf(requireStatus([200], await repository.manifest(reference)));
  const { hash } = digestOf(Buffer.from(text));
  if (reference.includes(':') && reference !== `sha256:${hash}`)
    throw new ChecksumMismatch(`its manifest's SHA-256 is ${hash}`);
  return { ...parseJsonObject(text), hash };
}

async function readLayer(repository: Repository, digest: string, context: FetchContext): Promise<Tree> {
  const hash = /^sha256:([0-9a-f]{64})$/.exec(digest)?.[1];
  if (hash === undefined) throw new NetworkFault('its manifest names a layer by something else than a SHA-256');
  return context.store.scratch.withFolder(async (folder) => {
    const { body } = requireStatus([200], await repository.send(`blobs/${digest}`));
    return readArchive(await saveToFile(body, path.join(folder, 'layer'), hash), {}, context);
  });
}

/**
 * Removes from `below` what the whiteout files of `layer` delete. A deleted folder that has content stays, because the
 * Python plugin leaves it, and equal keys need equal files.
 */
function afterWhiteouts(below: Tree, layer: Tree): Tree {
  if (layer.entries.has(OPAQUE)) return Tree.EMPTY;
  const entries = new Map<string, Entry>();
  for (const [name, entry] of below.entries) {
    const above = layer.entries.get(name);
    const rest = entry.type === 'directory' && above?.type === 'directory' ? afterWhiteouts(entry, above) : entry;
    if (!layer.entries.has(WHITEOUT + name) || (rest.type === 'directory' && !rest.isEmpty)) entries.set(name, rest);
  }
  return Tree.of(entries);
}

function withoutWhiteouts(layer: Tree): Tree {
  const kept = [...layer.entries].filter(([name]) => !name.startsWith(WHITEOUT));
  return Tree.of(
    new Map(kept.map(([name, entry]) => [name, entry.type === 'directory' ? withoutWhiteouts(entry) : entry])),
  );
}
