import path from 'node:path';
import { Contains, type Mapping } from '../document/nodes.js';
import { isDirectory } from '../host/files.js';
import type { Project } from '../project/project.js';

/**
 * Detects a junction to the project itself, which projects use to build with other options. Such a junction lists parts
 * of the project as local sources, each staged at its original path. Returns those paths, or undefined for any other
 * junction. The subproject can then be read in place, without hashing or copying the files after every edit.
 */
export function selfJunctionPaths(junction: Mapping, { folder, plugins }: Project): string[] | undefined {
  const sources = junction.mappings('sources');
  const isPlain = (source: Mapping) =>
    source.string('kind') === 'local' &&
    source.get('path') &&
    source.without('kind', 'path', 'directory').entries.size === 0;
  if (sources.length < 2 || plugins.sources.has('local') || junction.required('sources').contains & Contains.variables)
    return undefined;
  if (!sources.every(isPlain)) return undefined;
  const paths = sources.map((source) => folder.pathOf(source.scalar('path')));
  const staysInPlace = (sourcePath: string, index: number) =>
    path.resolve(path.join(folder.root, sources[index]?.optionalString('directory') ?? '')) ===
    (isDirectory(sourcePath) ? sourcePath : path.dirname(sourcePath));
  return paths.every(staysInPlace) ? paths : undefined;
}
