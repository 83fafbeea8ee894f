import { NO_DOMAIN } from '../elements/image.js';
import { SplitRules } from '../elements/split-rules.js';
import { once } from '../host/collections.js';
import { Artifact } from '../store/artifact.js';
import type { Store } from '../store/store.js';
import { walkTree } from '../store/tree-paths.js';
import { type Entry, sameEntry } from '../store/tree.js';

export interface Owner {
  /** The element's identity: its project's name and its own, which do not depend on the junctions that lead to it. */
  readonly element: string;
  readonly domain: string;
}

/**
 * Finds the element and split domain that each file of an artifact came from. It reads only the store, so it also works
 * for an old artifact whose key the project no longer has.
 */
export class Owners {
  /**
   * The dependencies whose artifacts are not in the store. Their files are attributed to the artifact's own element.
   */
  readonly missingDependencies: string[] = [];
  private readonly dependencyFiles = new Map<string, { entry: Entry; ownerOf: (path: string) => Owner }>();
  private readonly ownerOfOwnFile: (path: string) => Owner;

  constructor(artifact: Artifact, store: Store) {
    this.ownerOfOwnFile = ownerLookup(artifact.identity, artifact);
    for (const { identity, key } of artifact.buildDependencies) {
      const dependency = Artifact.find(store, key);
      if (!dependency) this.missingDependencies.push(identity);
      const ownerOf = dependency && ownerLookup(identity, dependency);
      if (ownerOf)
        for (const [path, entry] of walkTree(dependency.files, '/')) this.dependencyFiles.set(path, { entry, ownerOf });
    }
  }

  of(path: string, entry: Entry): Owner {
    const provided = this.dependencyFiles.get(path);
    return (provided && sameEntry(provided.entry, entry) ? provided.ownerOf : this.ownerOfOwnFile)(path);
  }
}

function ownerLookup(element: string, artifact: Artifact): (path: string) => Owner {
  const rules = once(() => new SplitRules(artifact.publicData()));
  // A file may be in several domains. It counts under the first, so that sizes add up.
  return (path) => ({ element, domain: rules().domainsOf(path)[0] ?? NO_DOMAIN });
}
