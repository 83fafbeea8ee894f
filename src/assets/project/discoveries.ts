import { folderAt, walkTree } from '../../store/tree-paths.js';
import { Discovery, pathMatcher, queryMatcher } from '../discovery.js';
import { runOf } from './run-trait.js';
import { PROJECT, splitArtifactPath } from './run.js';

/** Searches the names of elements and junctions: in the whole project, or in the subproject of the junction `from`. */
export class ElementDiscovery extends Discovery {
  static override readonly discoveryName = 'elements';

  search(query: string, from = PROJECT): string[] {
    const { elements, subprojects } = runOf(this.compositor);
    const names = [...subprojects.keys(), ...elements.keys()].filter(
      (name) => from === PROJECT || name.startsWith(`${from}:`),
    );
    return names.filter(queryMatcher(query));
  }
}

/**
 * Searches the paths in locally stored artifacts. `from` limits the search to a junction, an element, or a folder of an
 * artifact.
 */
export class ArtifactContentsDiscovery extends Discovery {
  static override readonly discoveryName = 'artifact-contents';

  search(query: string, from = PROJECT): string[] {
    const { elements, artifactOf } = runOf(this.compositor);
    const { element: wanted, path } = splitArtifactPath(from) ?? { element: from, path: '/' };
    const within = [...elements.values()].filter(({ name }) => from === PROJECT || `${name}:`.startsWith(`${wanted}:`));
    return within.flatMap((element) => {
      const files = artifactOf(element)?.files;
      const folder = files && folderAt(files, path);
      const paths = folder ? Array.from(walkTree(folder, path.replace(/\/*$/, '/')), ([each]) => each) : [];
      return paths.filter(pathMatcher(query)).map((each) => `${element.name}!${each}`);
    });
  }
}
