import pLimit from 'p-limit';
import type { Element } from '../../elements/element.js';
import { needsSandbox } from '../../elements/kind.js';
import { getOrCreate } from '../../host/collections.js';
import { Artifact } from '../../store/artifact.js';
import type { ContentSummary } from '../../store/reuse.js';
import { LOOKUPS_AT_ONCE } from '../availability.js';
import { buildNeedsOf } from '../sandbox-needs.js';
import type { BuildServices } from '../services.js';
import { buildFields, nameOf } from './names.js';

/** Finds the artifacts of earlier builds by the name of their inputs: in the store first, and then in the caches. */
export class EarlierBuilds {
  private readonly summaries = new Map<Element, Promise<ContentSummary | undefined>>();
  private readonly lookups = pLimit(LOOKUPS_AT_ONCE);

  /** If `isEnabled` is false, `find` finds nothing. Builds are named all the same, for later runs. */
  constructor(
    private readonly services: Pick<BuildServices, 'artifacts' | 'caches' | 'store' | 'sandbox'>,
    readonly isEnabled: boolean,
  ) {}

  /**
   * Returns the name of a whole build. A kind that may read more than its declared inputs gets none, and only its jobs
   * are named.
   */
  async nameOfBuild(element: Element, staged: () => ReadonlyMap<Element, ContentSummary>): Promise<string | undefined> {
    const { artifacts, sandbox } = this.services;
    if (element.recipe?.unkeyedInputs === undefined) return undefined;
    const sandboxName = needsSandbox(element.recipe) ? await sandbox.nameFor(buildNeedsOf(element)) : undefined;
    return nameOf(buildFields(element, staged(), artifacts.keys, sandboxName));
  }

  /** Returns and leases the artifact with this name. An artifact from a cache is not registered under its keys. */
  async find(element: Element, name: string): Promise<Artifact | undefined> {
    const { store, caches } = this.services;
    return this.isEnabled ? (Artifact.findByCutoffName(store, name) ?? caches.pullByName(element, name)) : undefined;
  }

  /** The summary of the artifact that a cache has under the element's strict key. */
  summaryInCaches(element: Element): Promise<ContentSummary | undefined> {
    const { artifacts, caches } = this.services;
    const [key] = artifacts.lookupKeys(element);
    const ask = async () => (key === undefined ? undefined : caches.summary(element, key));
    return getOrCreate(this.summaries, element, () => this.lookups(ask));
  }
}
