import type { Element } from '../elements/element.js';
import { buildScope, inScope } from '../elements/scope.js';
import { mapLimited } from '../host/collections.js';
import { sourcesTreeKey, sourcesKeyInput } from '../sources/gather.js';
import type { Evictable, RunningBuild } from '../store/eviction.js';
import type { NeededRefs } from '../store/garbage-collection.js';
import { refId } from '../store/store.js';
import { LOOKUPS_AT_ONCE } from './availability.js';
import type { BuildServices } from './services.js';

/**
 * A smaller artifact is never evicted to be built again. A stack is that small, and its build would need all its
 * members back.
 */
const MIN_WORTHWHILE_BYTES = 2 ** 16;

/** Tells an eviction what the rest of a build needs: the inputs of the elements that are left, and then its results. */
export class RemainingNeeds implements RunningBuild {
  /** The elements that are still to be built. */
  readonly pending = new Set<Element>();

  /**
   * `results` are the wanted elements. Unless `keepsResults` is set, a result that a cache has may be evicted when the
   * disk is short.
   */
  constructor(
    private readonly services: Pick<BuildServices, 'artifacts' | 'caches' | 'sandbox'> & { keepsResults?: boolean },
    private readonly results: ReadonlySet<Element>,
    private readonly priority: (element: Element) => number,
  ) {}

  async neededRefs(evictable: Evictable): Promise<NeededRefs> {
    const needed = new Map<string, boolean>();
    const owners = new Map<Element, string | undefined>();
    const need = (element: Element) => {
      if (owners.has(element)) return;
      const ref = this.services.artifacts.refOf(element);
      owners.set(element, ref);
      if (ref !== undefined) needed.set(ref, true);
    };
    for (const element of [...this.pending].sort((a, b) => this.priority(b) - this.priority(a))) {
      buildScope(element).forEach(need);
      if (sourcesKeyInput(element.sources) !== undefined)
        needed.set(refId('sources', sourcesTreeKey(element.sources)), evictable !== 'unneeded');
    }
    this.results.forEach(need);
    // Two elements can share one artifact. It stays if either of them needs it.
    await mapLimited([...owners], LOOKUPS_AT_ONCE, async ([element, ref]) => {
      if (ref !== undefined && !(await this.mayEvict(element, evictable))) needed.set(ref, false);
    });
    return needed;
  }

  async releaseBlobs(evictable: Evictable): Promise<void> {
    const { artifacts, caches, sandbox } = this.services;
    // Dependencies are uploaded even beyond a cache's budget, since that costs less than building them again.
    const staged = evictable === 'rebuildable' ? inScope([...this.pending], 'build') : [];
    await caches.flush(new Set(staged.flatMap((element) => artifacts.find(element)?.keys.strong ?? [])));
    await sandbox.removeIdleRoots?.();
  }

  private async mayEvict(element: Element, evictable: Evictable): Promise<boolean> {
    const { artifacts, caches, keepsResults } = this.services;
    const isResult = this.results.has(element);
    if (evictable === 'unneeded' || (isResult && keepsResults)) return false;
    const artifact = artifacts.lastKnown(element);
    if (!artifact) return false;
    const { facts, keys } = artifact;
    if (evictable === 'rebuildable' && !isResult && facts.bytes >= MIN_WORTHWHILE_BYTES) return true;
    return (await caches.find(element, [keys.strong])) !== undefined;
  }
}
