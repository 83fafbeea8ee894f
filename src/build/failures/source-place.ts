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
    const staged = file === undefined ? [] : stagedPathsOf(file, folders, buildRoot, sources);
    const copies = staged.map((each) => localCopyOf(each, sources, element));
    // The log's quotation of the line tells which of several files with one name is meant.
    const found = copies.length > 1 ? copies.find((each) => each && isQuoted(each.path, line, cause.lines)) : copies[0];
    if (found) return { ...found, line, column };
  }
  return undefined;
}

/** The files below the build root that a name can mean, the likeliest first. A tool may work in a folder that the log does not name. */
function stagedPathsOf(named: string, folders: readonly string[], buildRoot: string, sources: Tree): string[] {
  const exact = folders
    .map((folder) => path.posix.resolve(folder, named))
    .filter((each) => isInside(buildRoot, each))
    .map((each) => path.posix.relative(buildRoot, each))
    .filter((each) => entryAt(sources, each)?.type === 'file');
  // Each folder has a build file of these names, and their tools name them from the top.
  if (named.startsWith('/') || /(^|\/)(meson\.build|CMakeLists\.txt)$/.test(named)) return exact.slice(0, 1);
  const ending = `/${path.posix.normalize(named).replace(/^(\.\.\/)+/, '')}`;
  const others = [...walkTree(sources)].flatMap(([each]) => (`/${each}`.endsWith(ending) ? each : []));
  return [...new Set([...exact, ...others])];
}

function isQuoted(file: string, line: number | undefined, logLines: readonly string[]): boolean {
  const withoutSpace = (text: string) => text.replace(/\s/g, '');
  const source = withoutSpace(fs.readFileSync(file, 'utf8').split('\n')[(line ?? 0) - 1] ?? '');
  return source !== '' && logLines.some((each) => withoutSpace(each).endsWith(source));
}

function localCopyOf(staged: string, sources: Tree, element: Element): { file: string; path: string } | undefined {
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
