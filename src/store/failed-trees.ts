// The sandbox of an element's last failed build, kept for `shell --use-buildtree`. It is the first thing that an eviction removes.
import { type Digest, hashOfText } from './digest.js';
import type { Store } from './store.js';
import { blobsOfTree } from './tree-paths.js';
import type { Tree } from './tree.js';

const FORMAT_VERSION = 1;

export interface FailedTree {
  /** The key that the build had. */
  readonly key: string;
  /** The whole root as the failed command left it. */
  readonly root: Tree;
  /** The folder with the sources and what was built from them. `/` if the job has no such folder. */
  readonly buildRoot: string;
  readonly writable: readonly string[];
  readonly workingDirectory: string;
  readonly environment: Readonly<Record<string, string>>;
}

interface FailedTreeRecord extends Omit<FailedTree, 'root'> {
  readonly version: number;
  readonly root: Digest;
}

/** Replaces the element's earlier failed tree. `identity` names the element among all projects. */
export function saveFailedTree(store: Store, identity: string, tree: FailedTree): void {
  const record: FailedTreeRecord = { ...tree, version: FORMAT_VERSION, root: store.saveTree(tree.root) };
  store.writeRef('failed-trees', hashOfText(identity), store.blobs.addBytes(Buffer.from(JSON.stringify(record))));
}

/** Returns undefined unless the whole tree is in the store. Earlier releases evict its blobs and leave the ref. */
export function findFailedTree(store: Store, identity: string): FailedTree | undefined {
  const digest = store.readRef('failed-trees', hashOfText(identity));
  const tree = digest && failedTreeAt(store, digest);
  return tree && isComplete(store, tree.root) ? tree : undefined;
}

export function removeFailedTree(store: Store, identity: string): void {
  store.removeRef('failed-trees', hashOfText(identity));
}

/** Returns the record's digest and those of its tree's blobs. The folders in `known` are not opened. */
export function blobsOfFailedTree(store: Store, digest: Digest, known: ReadonlySet<string>): Digest[] | undefined {
  const tree = failedTreeAt(store, digest);
  return tree && [digest, ...blobsOfTree(tree.root, known)];
}

function failedTreeAt(store: Store, digest: Digest): FailedTree | undefined {
  const { version, root, ...rest } = JSON.parse(store.blobs.read(digest).toString()) as FailedTreeRecord;
  return version === FORMAT_VERSION ? { ...rest, root: store.tree(root) } : undefined;
}

function isComplete(store: Store, folder: Tree): boolean {
  if (!store.blobs.claim(folder.digest)) return false;
  return [...folder.entries.values()].every((entry) =>
    entry.type === 'directory' ? isComplete(store, entry) : entry.type === 'symlink' || store.blobs.claim(entry.digest),
  );
}
