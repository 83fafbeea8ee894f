import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { isDirectory } from '../host/files.js';
import { Capture } from '../store/capture.js';
import { TreeWriter } from '../store/checkout.js';
import type { Digest } from '../store/digest.js';
import { filesIn } from '../store/files.js';
import { type Clash, mergeTrees } from '../store/merge.js';
import type { Store } from '../store/store.js';
import { absolute, entryAt, filterTree, folderAt, tracePath, updateFolder, withEntry } from '../store/tree-paths.js';
import { type Entry, Tree } from '../store/tree.js';
import { NameOrder } from './name-order.js';
import type { Callbacks, Handle } from './protocol.js';

/** A path in one of a job's trees. */
export interface TreePath {
  readonly tree: Handle;
  readonly location: string;
}

/** The files that a merge overwrote or ignored, as relative paths. The host's `MergeResult` wraps this. */
export interface MergeOutcome {
  readonly overwritten: readonly string[];
  readonly ignored: readonly string[];
  readonly added: Handle;
}

/** The trees of one job. A plugin's `Directory` is a path in one of them, and changing it replaces that tree. */
export class JobTrees {
  private readonly trees = new Map<Handle, { root: Tree; readonly order: NameOrder }>();

  /** `newHandle` must be unique across jobs, so that a `Directory` kept from an earlier job names no tree here. */
  constructor(
    private readonly store: Store,
    private readonly newHandle: () => Handle,
  ) {}

  add(tree: Tree): Handle {
    const order = new NameOrder();
    order.added('/', tree);
    const handle = this.newHandle();
    this.trees.set(handle, { root: tree, order });
    return handle;
  }

  root(handle: Handle): Tree {
    return this.at(handle).root;
  }

  /** Replaces a tree with the root that commands have left. They could change only the `writable` folders. */
  replace(handle: Handle, tree: Tree, writable: readonly string[]): void {
    this.at(handle).root = tree;
    for (const location of writable) this.at(handle).order.replaced(location, folderAt(tree, location) ?? Tree.EMPTY);
  }

  folder({ tree, location }: TreePath): Tree {
    const folder = folderAt(this.root(tree), location);
    if (folder) return folder;
    throw failure('directory-not-found', `there is no folder ${absolute(location)}`);
  }

  /** Creates each folder in `locations` that is missing. */
  addFolders(tree: Handle, locations: readonly string[]): void {
    for (const location of locations.filter((each) => !folderAt(this.root(tree), each)))
      this.merge({ tree, location }, Tree.EMPTY);
  }

  /**
   * Merges `added` into the folder at a path, and creates the folder if it is missing. If `added` is itself a merge,
   * `layers` are its parts, which decide the order of names.
   */
  merge(treePath: TreePath, added: Tree, layers: readonly Tree[] = [added]): MergeOutcome {
    const below = folderAt(this.root(treePath.tree), treePath.location) ?? Tree.EMPTY;
    const { tree, clashes } = mergeTrees([below, added].map((layer) => ({ owner: undefined, tree: layer })));
    const paths = (result: Clash<undefined>['result']) =>
      clashes.filter((clash) => clash.result === result).map((clash) => clash.path.slice(1));
    const [blocked] = paths('blocked');
    if (blocked !== undefined)
      throw failure('not-a-directory', `${absolute(`${treePath.location}/${blocked}`)} must be a folder, but is not`);
    this.at(treePath.tree).root = updateFolder(this.root(treePath.tree), treePath.location, () => tree);
    for (const layer of [Tree.EMPTY, ...layers]) this.at(treePath.tree).order.added(treePath.location, layer);
    return { overwritten: paths('replaced'), ignored: paths('skipped'), added: this.add(added) };
  }

  /** The operations of the host's `Directory`. */
  get callbacks(): Callbacks {
    const { store } = this;
    return {
      newTree: () => this.add(Tree.EMPTY),
      copyTree: (treePath: TreePath) => this.add(folderAt(this.root(treePath.tree), treePath.location) ?? Tree.EMPTY),
      storedTree: (digest: Digest) => this.add(store.tree(digest)),
      captureTree: async ({ path: file }: { path: string }) => this.add(await capture(file, store)),
      writeTree: (treePath: TreePath & { folder: string }) => {
        fs.mkdirSync(treePath.folder, { recursive: true });
        return new TreeWriter(store.blobs, true).overwrite(treePath.folder, this.folder(treePath));
      },
      treeDigest: (treePath: TreePath) => store.saveTree(this.folder(treePath)),
      listNames: (treePath: TreePath) => this.namesIn(treePath),
      listImported: (treePath: TreePath & { into?: TreePath }) => [...this.importedPaths(treePath, treePath.into)],
      listPaths: (treePath: TreePath) => [...pathsOf(this.folder(treePath))],
      findEntry: (treePath: TreePath & { follows: boolean }) => {
        const entry = entryAt(this.root(treePath.tree), this.resolved(treePath));
        return entry ? describe(entry) : null;
      },
      openFolder: (treePath: TreePath & { follows: boolean; create: boolean }) => {
        const real = { ...treePath, location: this.resolved(treePath) };
        if (treePath.create || entryAt(this.root(real.tree), real.location))
          this.addFolders(real.tree, [real.location]);
        this.folder(real); // Throws if the folder is missing.
        return real.location;
      },
      blobFile: ({ tree, location }: TreePath) => {
        const entry = entryAt(this.root(tree), location);
        if (entry?.type === 'file') return store.blobs.verifiedFile(entry.digest);
        throw failure('missing-file', `there is no file ${absolute(location)}`);
      },
      removeEntry: (treePath: TreePath) => {
        this.setEntry(treePath, undefined);
      },
      moveEntry: (treePath: TreePath & { to: string }) => {
        const entry = entryAt(this.root(treePath.tree), treePath.location);
        this.setEntry(treePath, undefined);
        this.setEntry({ ...treePath, location: treePath.to }, entry);
      },
      storeFile: async (treePath: TreePath & { file: string }) => {
        this.setEntry(treePath, await readerOf(treePath.file, store).entry(treePath.file));
      },
      mergeTree: (treePath: TreePath & { other: TreePath; chosen?: string[] | null }) => {
        const chosen = treePath.chosen && new Set(treePath.chosen);
        const other = this.folder(treePath.other);
        return this.merge(treePath, chosen ? filterTree(other, (each) => chosen.has(each.slice(1))) : other);
      },
    };
  }

  private setEntry({ tree, location }: TreePath, entry: Entry | undefined): void {
    this.at(tree).root = filesIn(this.store.blobs).put(this.root(tree), location, entry);
    this.at(tree).order.replaced(location, entry);
  }

  private at(handle: Handle) {
    const tree = this.trees.get(handle);
    if (tree) return tree;
    throw failure('plugin-failed', 'the plugin uses a Directory that it has kept from an earlier step');
  }

  private namesIn(treePath: TreePath): string[] {
    return this.at(treePath.tree).order.namesIn(this.folder(treePath), treePath.location);
  }

  /**
   * Lists paths in the order in which `bst` imports them: each folder after its content. Skips `destination` if that is
   * inside `source`.
   */
  private *importedPaths(source: TreePath, destination?: TreePath, prefix = ''): ReturnType<typeof pathsOf> {
    for (const name of this.namesIn(source)) {
      const child = { ...source, location: absolute(`${source.location}/${name}`) };
      if (child.tree === destination?.tree && child.location === absolute(destination.location)) continue;
      const isFolder = folderAt(this.root(child.tree), child.location) !== undefined;
      if (isFolder) yield* this.importedPaths(child, destination, `${prefix}${name}/`);
      yield [prefix + name, isFolder];
    }
  }

  private resolved({ tree, location, follows }: TreePath & { follows: boolean }): string {
    return follows ? tracePath(this.root(tree), location).realPath : absolute(location);
  }
}

/**
 * Lists every path in a tree in the order that plugins expect: files and links by name, then each folder followed by
 * its content.
 */
export function* pathsOf(tree: Tree, prefix = ''): Generator<[path: string, isFolder: boolean]> {
  const entries = tree.sortedEntries();
  for (const [name, entry] of entries) if (entry.type !== 'directory') yield [prefix + name, false];
  for (const [name, entry] of entries) {
    if (entry.type !== 'directory') continue;
    yield [prefix + name, true];
    yield* pathsOf(entry, `${prefix}${name}/`);
  }
}

function describe(entry: Entry): object {
  if (entry.type === 'file') return { type: entry.type, executable: entry.executable, ...entry.digest };
  if (entry.type === 'symlink') return { ...entry, executable: false, size: entry.target.length };
  return { type: entry.type, executable: true, size: 0 };
}

function readerOf(file: string, { blobs, folder }: Store): Capture {
  // Modes may be changed only in the store's own working space, and never in the project.
  return new Capture(blobs, { unlock: file.startsWith(folder + path.sep) });
}

async function capture(file: string, store: Store): Promise<Tree> {
  const reader = readerOf(file, store);
  if (isDirectory(file)) return reader.folder(file);
  return withEntry(Tree.EMPTY, path.basename(file), await reader.entry(fs.realpathSync.native(file)));
}
