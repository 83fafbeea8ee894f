import fs from 'node:fs';
import path from 'node:path';
import { HASH_ONLY } from '../store/blobs.js';
import { Capture } from '../store/capture.js';
import { TreeWriter } from '../store/checkout.js';
import type { Store } from '../store/store.js';
import type { Tree } from '../store/tree.js';

/**
 * Writes a junction's sources to a folder in the store that is named by their hash, and returns its path. Nothing is
 * written into the project. With `verify`, an existing folder is hashed, and written again if it was changed.
 */
export async function junctionFolder(tree: Tree, store: Store, verify = false): Promise<string> {
  const folder = path.join(store.folder, 'junctions', tree.digest.hash);
  if (fs.existsSync(folder)) {
    if (!verify || (await new Capture(HASH_ONLY).folder(folder)).digest.hash === tree.digest.hash) return folder;
    store.scratch.discardLater(folder);
  }
  const draft = store.scratch.newPath();
  await new TreeWriter(store.blobs, false).create(draft, tree);
  try {
    store.scratch.publish(draft, folder);
  } catch (error) {
    // Another process may have published the same content first.
    if (!fs.existsSync(folder)) throw error;
  }
  return folder;
}
