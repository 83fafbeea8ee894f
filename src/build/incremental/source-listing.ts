import fs from 'node:fs';
import path from 'node:path';
import { removeFolder } from '../../host/files.js';
import { type Blobs, HASH_ONLY } from '../../store/blobs.js';
import { Capture } from '../../store/capture.js';
import { TreeWriter } from '../../store/checkout.js';
import { walkTree } from '../../store/tree-paths.js';
import type { Entry, Tree } from '../../store/tree.js';

const FOLDER = 'folder';

/**
 * The paths of a source tree, each with a short text for its content, and folders before their entries. It refers to no
 * blob.
 */
export type SourceListing = readonly (readonly [path: string, content: string])[];

/**
 * The files and links that have changed since the last build. `others` were added or removed, by the user or by that
 * build.
 */
export interface SourceChanges {
  readonly edited: readonly string[];
  readonly others: readonly string[];
}

export function listingOf(sources: Tree): SourceListing {
  return [...walkTree(sources)].map(([name, entry]) => [name, contentOf(entry)]);
}

/**
 * Brings the sources in a build tree up to date. Changed files get the present time, and all else stays as the last
 * build left it. Returns undefined if that build has itself changed an edited file, or replaced a folder above one.
 */
export async function updateSources(
  folder: string,
  before: SourceListing,
  sources: Tree,
  blobs: Blobs,
): Promise<SourceChanges | undefined> {
  const [old, now] = [new Map(before), new Map(walkTree(sources))];
  const [edited, others]: [string[], string[]] = [[], []];
  const [writer, capture] = [new TreeWriter(blobs, false), new Capture(HASH_ONLY)];
  for (const [name, content] of before.filter(([each]) => !now.has(each))) {
    if (isInRealFolder(folder, name)) await remove(path.join(folder, name));
    if (content !== FOLDER) others.push(name);
  }
  for (const [name, entry] of now) {
    const file = path.join(folder, name);
    // Folders come before what they hold, so each one on the way has been checked.
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    const was = stats && old.get(name);
    if (stats && was !== undefined && stats.isDirectory() !== (was === FOLDER)) return undefined;
    if (was === contentOf(entry)) continue;
    if (was !== undefined && was !== FOLDER) {
      const found = await capture.entry(file);
      if (!found || contentOf(found) !== was) return undefined;
    }
    await remove(file);
    if (entry.type === 'directory') fs.mkdirSync(file, 0o755);
    else await writer.write(file, entry);
    if (entry.type !== 'directory') (was === undefined ? others : edited).push(name);
  }
  return { edited, others };
}

function contentOf(entry: Entry): string {
  if (entry.type === 'directory') return FOLDER;
  return entry.type === 'symlink'
    ? `link ${entry.target}`
    : `${entry.executable ? 'program' : 'file'} ${entry.digest.hash}`;
}

/** True if no folder above `name` is a symlink. A build can make one, and following it would change the host's files. */
function isInRealFolder(root: string, name: string): boolean {
  let folder = root;
  return name
    .split('/')
    .slice(0, -1)
    .every((part) => fs.lstatSync((folder = path.join(folder, part)), { throwIfNoEntry: false })?.isDirectory());
}

async function remove(file: string): Promise<void> {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  if (stats?.isDirectory()) await removeFolder(file);
  else if (stats) fs.unlinkSync(file);
}
