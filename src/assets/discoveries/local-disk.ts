// The built-in discovery for local files. The discoveries for a BuildStream project are in ../project/discoveries.ts.
import path from 'node:path';
import { Discovery, pathMatcher } from '../discovery.js';
import { statsOf } from '../traits/local-path.js';

/** Searches the files and folders below the folder `from`. */
export class LocalDiskDiscovery extends Discovery {
  static override readonly discoveryName = 'local-disk';

  async search(query: string, from = '.'): Promise<string[]> {
    if (!statsOf(from, this.compositor)?.isDirectory()) return [];
    const { default: glob } = await import('fast-glob');
    const cwd = path.resolve(this.compositor.directory, from);
    const below = await glob('**', {
      cwd,
      dot: true,
      onlyFiles: false,
      followSymbolicLinks: false,
      suppressErrors: true,
      ignore: ['**/.git'],
    });
    return below.filter(pathMatcher(query)).map((each) => path.posix.join(from, each));
  }
}
