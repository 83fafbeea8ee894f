import { NO_DOMAIN } from '../elements/image.js';
import { SplitRules } from '../elements/split-rules.js';
import { once } from '../host/collections.js';
import { Artifact } from '../store/artifact.js';
import type { Store } from '../store/store.js';
import { walkTree } from '../store/tree-paths.js';
import { type Entry, sameEntry } from '../store/tree.js';

export interface Owner {
  /** The element's identity. */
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
  readonly absent: string[] = [];
  private readonly given = new Map<string, { entry: Entry; ownerOf: (path: string) => Owner }>();
  private readonly own: (path: string) => Owner;

  constructor(artifact: Artifact, store: Store) {
    this.own = ownership(artifact.identity, artifact);
    for (const { identity, key } of artifact.buildDependencies) {
      const giver = Artifact.find(store, key);
      if (!giver) this.absent.push(identity);
      const ownerOf = giver && ownership(identity, giver);
      if (ownerOf) for (const [path, entry] of walkTree(giver.files, '/')) this.given.set(path, { entry, ownerOf });
    }
  }

  of(path: string, entry: Entry): Owner {
    const given = this.given.get(path);
    return (given && sameEntry(given.entry, entry) ? given.ownerOf : this.own)(path);
  }
}

function ownership(element: string, artifact: Artifact): (path: string) => Owner {
  const rules = once(() => new SplitRules(artifact.publicData()));
  return (path) => ({ element, domain: rules().domainsOf(path)[0] ?? NO_DOMAIN });
}
