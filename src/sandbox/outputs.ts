import { isInside } from '../host/files.js';
import { absolute, folderAt, updateFolder } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import type { Job } from './sandbox.js';

type JobFolders = Pick<Job, 'writable' | 'collect'>;

/**
 * Returns the folders to read back after a job: `collect` if commands can change all of it, or else the writable
 * folders inside it.
 */
export function outputFolders({ writable, collect }: JobFolders): string[] {
  const [folders, whole] = [[...new Set(writable.map(absolute))], absolute(collect)];
  if ([...folders, '/tmp'].some((folder) => isInside(folder, whole))) return [whole];
  const isOutermost = (folder: string) => !folders.some((other) => other !== folder && isInside(other, folder));
  return folders.filter((folder) => isInside(whole, folder) && isOutermost(folder)).sort();
}

/** The outermost folders that a job can change. */
export function writableFolders({ writable }: Pick<Job, 'writable'>): string[] {
  return outputFolders({ writable, collect: '/' });
}

/**
 * Returns the `collect` folder, from a job's root and its final output folders. Returns undefined if the commands
 * removed it.
 */
export function collectedFrom(
  root: Tree,
  collect: string,
  outputs: ReadonlyMap<string, Tree | undefined>,
): Tree | undefined {
  if (outputs.has(absolute(collect))) return outputs.get(absolute(collect));
  let changed = root;
  for (const [folder, output] of outputs) if (output) changed = updateFolder(changed, folder, () => output);
  return folderAt(changed, collect);
}
