import { isInside } from '../host/files.js';
import { absolute, folderAt, updateFolder } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import type { Job } from './sandbox.js';

type Collecting = Pick<Job, 'writable' | 'collect'>;

/** The folders to read back after a job: `collect` if commands can change all of it, or else the writable folders in it. */
export function outputFolders({ writable, collect }: Collecting): string[] {
  const [folders, whole] = [[...new Set(writable.map(absolute))], absolute(collect)];
  if ([...folders, '/tmp'].some((folder) => isInside(folder, whole))) return [whole];
  const isOutermost = (folder: string) => !folders.some((other) => other !== folder && isInside(other, folder));
  return folders.filter((folder) => isInside(whole, folder) && isOutermost(folder)).sort();
}

/** The outermost folders that a job can change. */
export function writableFolders({ writable }: Pick<Job, 'writable'>): string[] {
  return outputFolders({ writable, collect: '/' });
}

/** What a job collects, given its root and its output folders as they ended. Nothing if the commands removed `collect`. */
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
