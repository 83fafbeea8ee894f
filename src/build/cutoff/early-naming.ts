import type { Element } from '../../elements/element.js';
import { buildScope } from '../../elements/scope.js';
import { present } from '../../host/collections.js';
import { canGatherOffline } from '../../sources/gather.js';
import type { ContentSummary } from '../../store/reuse.js';
import type { BuildTimes } from '../build-times.js';
import type { Step } from '../plan.js';
import type { BuildServices } from '../services.js';
import type { EarlierBuilds } from './earlier-builds.js';

/** Names a build before its sources are fetched and its dependencies restored, so that a reuse downloads neither. */
export class EarlyNaming {
  /** `obtain` brings an element's artifact to the store, by a build if need be, and returns false if that fails. */
  constructor(
    private readonly services: Pick<BuildServices, 'artifacts' | 'caches' | 'store'>,
    private readonly earlier: EarlierBuilds,
    private readonly plan: { readonly steps: ReadonlyMap<Element, Step>; readonly times: BuildTimes },
    private readonly obtain: (element: Element) => Promise<boolean>,
  ) {}

  /**
   * Waits for the dependencies that must be built, and returns the name of the element's build. Returns undefined if a
   * reuse is unlikely.
   */
  async nameOf(element: Element): Promise<string | undefined> {
    if (!(await this.isWorthWaiting(element))) return undefined;
    const staged = buildScope(element);
    const summaries = await Promise.all(staged.map((dependency) => this.summaryOf(dependency)));
    if (summaries.includes(undefined)) return undefined;
    return this.earlier.nameOfBuild(
      element,
      () => new Map(staged.map((each, index) => [each, present(summaries[index])])),
    );
  }

  /**
   * While an element waits for its name, its downloads cannot overlap with other builds. So it waits only if it was
   * built before.
   */
  private async isWorthWaiting(element: Element): Promise<boolean> {
    const { artifacts, caches, store } = this.services;
    // In non-strict mode, a key depends on which artifacts are restored.
    if (!this.earlier.isEnabled || !artifacts.strict || element.recipe?.unkeyedInputs === undefined) return false;
    const needsRestore = (each: Element) => this.plan.steps.get(each) === 'restore' && !artifacts.find(each);
    if (canGatherOffline(element.sources, store) && !buildScope(element).some(needsRestore)) return false;
    if (this.plan.times.recorded(element) !== undefined) return true;
    // A remote of `bst` keeps no build times.
    return caches.remotes.has(element, present(artifacts.keys.weak(element)));
  }

  private async summaryOf(dependency: Element): Promise<ContentSummary | undefined> {
    const { artifacts } = this.services;
    const isOnlyInCache = this.plan.steps.get(dependency) === 'restore' && !artifacts.lastKnown(dependency);
    const cached = isOnlyInCache ? await this.earlier.summaryInCaches(dependency) : undefined;
    return cached ?? ((await this.obtain(dependency)) ? artifacts.find(dependency)?.summary() : undefined);
  }
}
