// The build trees that composites keep between builds. Each has a folder in the store's `build-trees/`.
import fs from 'node:fs';
import path from 'node:path';
import { ignoreSystemErrors, readdirOrEmpty, removeFolder, unlessMissing } from '../host/files.js';
import { hashOfText } from './digest.js';
import type { Store } from './store.js';

/**
 * Calls `work` with an element's kept build tree, or with an empty folder. The folder is moved into this run's scratch
 * space meanwhile, so another run finds no tree. If `work` throws, the tree is lost.
 */
export async function withBuildTree<T>(
  store: Store,
  identity: string,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const keptFolder = keptFolderOf(store, identity);
  return store.scratch.withFolder(async (folder) => {
    unlessMissing(() => {
      fs.renameSync(keptFolder, folder);
    });
    const result = await work(folder);
    // The rename fails if another run has kept a tree meanwhile. That tree is as good as this one.
    ignoreSystemErrors(() => {
      store.scratch.publish(folder, keptFolder);
    });
    return result;
  });
}

/** Returns true if the element had a build tree. */
export function removeBuildTree(store: Store, identity: string): Promise<boolean> {
  return remove(store, keptFolderOf(store, identity));
}

export async function removeBuildTrees(store: Store, minIdleMs = -Infinity): Promise<void> {
  for (const name of readdirOrEmpty(parentIn(store))) {
    const keptFolder = path.join(parentIn(store), name);
    const usedAt = fs.statSync(keptFolder, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - usedAt > minIdleMs) await remove(store, keptFolder);
  }
}

/** Renames the folder before deleting it, so that no other run takes a half-deleted tree. */
async function remove({ scratch }: Store, keptFolder: string): Promise<boolean> {
  if (!fs.existsSync(keptFolder)) return false;
  const trash = scratch.newPath();
  const wasMoved = unlessMissing(() => {
    fs.renameSync(keptFolder, trash);
    return true;
  });
  if (wasMoved) await removeFolder(trash);
  return wasMoved ?? false;
}

function keptFolderOf(store: Store, identity: string): string {
  return path.join(parentIn(store), hashOfText(identity));
}

function parentIn({ folder }: Store): string {
  return path.join(folder, 'build-trees');
}
