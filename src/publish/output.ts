import fs from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { failure } from '../diagnostics/diagnostic.js';
import { isDirectory } from '../host/files.js';
import { Pacer } from '../host/pacer.js';
import type { Blobs } from '../store/blobs.js';
import { obstacleIn } from '../store/checkout.js';
import type { Store } from '../store/store.js';
import { walkTree } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import { type Compression, compressionOf } from './compression.js';
import { FolderWriter } from './folder-writer.js';

const STANDARD_OUTPUT = '-';

/** Where files are written for the user. */
export interface OutputOptions {
  /** The folder to write. */
  readonly destination?: string;
  /** A tar file to write instead of a folder, or `-` for standard output. */
  readonly tar?: string;
  /** By default the compression that the tar file's extension implies. */
  readonly compression?: Compression;
  /** Whether to write into a folder that is not empty, or over a tar file. */
  readonly force?: boolean;
}

/** A folder or tar file to write for the user. The constructor checks it, so that a mistake shows before any build. */
export class Destination {
  readonly location: string;

  constructor(
    private readonly options: OutputOptions,
    defaultFolder: string,
  ) {
    const { destination, tar, compression, force } = options;
    if (tar !== undefined && destination !== undefined)
      throw failure('usage', 'a checkout goes to a folder or to a tar file, not to both');
    if (tar === undefined && compression) throw failure('usage', 'only a tar file can be compressed');
    this.location = tar === STANDARD_OUTPUT ? tar : path.resolve(tar ?? destination ?? defaultFolder);
    if (tar !== STANDARD_OUTPUT) requireWritable(this.location, { isFolder: tar === undefined, force });
  }

  /** `label` becomes a comment in the tar file's global header. */
  write(tree: Tree, store: Store, writeOptions: { label?: string; signal?: AbortSignal } = {}): Promise<void> {
    return this.options.tar === undefined
      ? this.writeFolder(tree, store, writeOptions.signal)
      : this.writeTar(tree, store.blobs, writeOptions);
  }

  private async writeFolder(tree: Tree, store: Store, signal: AbortSignal | undefined): Promise<void> {
    const obstacle = obstacleIn(this.location, tree);
    if (obstacle !== undefined)
      throw destinationConflict(
        `${obstacle} is in the way`,
        'move it: no folder with files is replaced, and no symlink followed',
      );
    const created = fs.mkdirSync(this.location, { recursive: true });
    // Overwritten files cannot be restored, so for a folder that is not empty, check the blobs for damage first.
    const isEmpty = fs.readdirSync(this.location).length === 0;
    if (!isEmpty) await verifyBlobs(tree, store.blobs, signal);
    try {
      await new FolderWriter(store, signal).fill(this.location, tree);
    } catch (error) {
      if (isEmpty) removePartialOutput(this.location, tree, created);
      throw error;
    }
  }

  private async writeTar(
    tree: Tree,
    blobs: Blobs,
    { label, signal }: { label?: string; signal?: AbortSignal },
  ): Promise<void> {
    const { location } = this;
    const { compressed, tarOf } = await import('./tar.js');
    const chunks = compressed(tarOf(tree, blobs, label), this.options.compression ?? compressionOf(location));
    if (location === STANDARD_OUTPUT) {
      await verifyBlobs(tree, blobs, signal);
      return pipeline(chunks, process.stdout, { end: false, signal });
    }
    // A device or a pipe must be written to directly. Renaming a temporary file would replace it.
    if (fs.existsSync(location) && !fs.statSync(location).isFile())
      return pipeline(chunks, fs.createWriteStream(location), { signal });
    const draft = `${location}.${process.pid}.tmp`;
    fs.mkdirSync(path.dirname(location), { recursive: true });
    try {
      await pipeline(chunks, fs.createWriteStream(draft), { signal });
      fs.renameSync(draft, location);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  }
}

/** Throws if writing a file or a folder there would replace something of the user's, unless `force` allows that. */
export function requireWritable(location: string, { isFolder, force }: { isFolder: boolean; force?: boolean }): void {
  if (!fs.existsSync(location)) return;
  if (isDirectory(location) !== isFolder) throw destinationConflict(`${location} is a ${isFolder ? 'file' : 'folder'}`);
  if (force || (isFolder && fs.readdirSync(location).length === 0)) return;
  throw destinationConflict(
    `${location} ${isFolder ? 'is not empty' : 'exists'}`,
    'remove it or choose another place; on the command line, --force writes over it',
  );
}

/**
 * Removes what a failed write left in a folder that was empty. `created` is the topmost folder that the write created.
 * Folders are removed only while empty, since another checkout may have written below them meanwhile.
 */
function removePartialOutput(location: string, tree: Tree, created: string | undefined): void {
  for (const name of tree.entries.keys()) fs.rmSync(path.join(location, name), { recursive: true, force: true });
  if (created === undefined) return;
  for (
    let folder = location;
    folder.startsWith(created) && fs.readdirSync(folder).length === 0;
    folder = path.dirname(folder)
  )
    fs.rmdirSync(folder);
}

/** Throws if any file of the tree is damaged in the store. */
async function verifyBlobs(tree: Tree, blobs: Blobs, signal: AbortSignal | undefined): Promise<void> {
  const pacer = new Pacer();
  for (const [, entry] of walkTree(tree)) {
    if (entry.type === 'file') await blobs.verifiedFile(entry.digest);
    signal?.throwIfAborted();
    await pacer.yieldIfDue();
  }
}

function destinationConflict(message: string, hint?: string): Error {
  return failure('destination-not-empty', message, { hint });
}
