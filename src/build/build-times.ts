import type { Caches } from '../caches/caches.js';
import type { Element } from '../elements/element.js';
import { needsSandbox } from '../elements/kind.js';
import { identityOf } from '../elements/scope.js';
import { Artifact } from '../store/artifact.js';
import type { Store } from '../store/store.js';

export const GUESSED_SECONDS = { withCommands: 60, withoutCommands: 1 };

/** Knows how long each element's last build took, on this machine or in a job that saved to a cache. */
export class BuildTimes {
  constructor(
    private readonly store: Store,
    private readonly elsewhere: ReadonlyMap<string, number> = new Map(),
  ) {}

  static async of({ store, caches }: { store: Store; caches: Caches }): Promise<BuildTimes> {
    return new BuildTimes(store, await caches.buildSeconds());
  }

  recorded(element: Element): number | undefined {
    const identity = identityOf(element);
    return Artifact.latest(this.store, identity)?.facts.buildSeconds ?? this.elsewhere.get(identity);
  }

  expected(element: Element): number {
    return this.recorded(element) ?? GUESSED_SECONDS[needsSandbox(element.recipe) ? 'withCommands' : 'withoutCommands'];
  }
}
