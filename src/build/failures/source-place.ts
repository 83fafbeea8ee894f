// Leads from a file that a compiler names in the sandbox to the user's own copy of it.
import fs from 'node:fs';
import path from 'node:path';
import type { Place } from '../../diagnostics/diagnostic.js';
import type { Element } from '../../elements/element.js';
import { isInside, unlessMissing } from '../../host/files.js';
import type { Job } from '../../sandbox/sandbox.js';
import { digestOf } from '../../store/digest.js';
import { absolute, entryAt, folderAt, walkTree } from '../../store/tree-paths.js';
import type { Tree } from '../../store/tree.js';
import type { FoundCause } from './find-cause.js';

/** The place of a cause in one of the element's local or composite sources. A file that a patch has changed has none. */
export function sourcePlaceOf(cause: FoundCause, element: Element, job: Job): Place | undefined {
  const buildRoot = absolute(job.buildRoot ?? element.variables.get('build-root') ?? '/');
  const sources = folderAt(job.root, buildRoot);
  if (!sources || !element.sources.some(({ source }) => source?.localPath !== undefined)) return undefined;
  const folders = [path.posix.resolve('/', job.workingDirectory, cause.folder ?? ''), absolute(job.workingDirectory)];
  for (const { file, line, column } of [cause, ...cause.frames]) {
    const staged = file === undefined ? undefined : stagedPathOf(file, folders, buildRoot, sources);
    const found = staged === undefined ? undefined : localCopyOf(staged, sources, element);
    if (found) return { ...found, line, column };
  }
  return undefined;
}

/** The path below the build root. A tool may have worked in a folder that the log does not name, so one file with that ending does too. */
function stagedPathOf(named: string, folders: readonly string[], buildRoot: string, sources: Tree): string | undefined {
  const exact = folders
    .map((folder) => path.posix.resolve(folder, named))
    .filter((each) => isInside(buildRoot, each))
    .map((each) => path.posix.relative(buildRoot, each))
    .find((each) => entryAt(sources, each)?.type === 'file');
  if (exact !== undefined || named.startsWith('/')) return exact;
  const ending = `/${path.posix.normalize(named).replace(/^(\.\.\/)+/, '')}`;
  const matches = [...walkTree(sources)].filter(([each]) => `/${each}`.endsWith(ending));
  return matches.length === 1 ? matches[0]?.[0] : undefined;
}

function localCopyOf(staged: string, sources: Tree, element: Element): Pick<Place, 'file' | 'path'> | undefined {
  const entry = entryAt(sources, staged);
  for (const { source, directory = '' } of element.sources) {
    const inSource = path.posix.relative(absolute(directory), absolute(staged));
    if (source?.localPath === undefined || entry?.type !== 'file' || inSource.startsWith('../')) continue;
    const file = path.join(source.folder ?? path.dirname(source.localPath.onDisk), inSource);
    const stats = unlessMissing(() => fs.lstatSync(file));
    if (!stats?.isFile() || stats.size !== entry.digest.size) continue;
    if (digestOf(fs.readFileSync(file)).hash !== entry.digest.hash) continue;
    const { written } = source.localPath;
    return { file: source.folder === undefined ? written : path.posix.join(written, inSource), path: file };
  }
  return undefined;
}
