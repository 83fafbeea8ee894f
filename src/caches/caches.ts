// The caches that keep artifacts and sources outside the local store. Start at `Caches`, which the build calls and
// which decides where to look and where to save. Each cache implements `Cache` (cache.ts):
// - actions/ is GitHub's Actions cache.
// - registry/ is a repository of an OCI registry.
// - remote/ has BuildStream's remote caches and the storage service.
import type { Definition, Element } from '../elements/element.js';
import { type Graph, touchedByComposites } from '../graph/graph.js';
import { once } from '../host/collections.js';
import { gatherSources, isDownloaded, canGatherOffline } from '../sources/gather.js';
import type { FetchContext } from '../sources/source.js';
import type { Artifact } from '../store/artifact.js';
import type { ContentSummary } from '../store/reuse.js';
import type { Store } from '../store/store.js';
import type { Tree } from '../store/tree.js';
import type { Cache, CacheUse } from './cache.js';
import type { RegistryCache } from './registry/registry-cache.js';
import type { RemoteCaches } from './remote/remote-caches.js';

/**
 * All caches of a run. Lookups go in this order: the storage service, the Actions cache, the registry, the remotes. The
 * storage service gets every artifact. The Actions cache has little room, so it gets only the artifacts that neither
 * the registry nor a remote has.
 */
export class Caches {
  private readonly all: readonly Cache[];
  private readonly uploads: Promise<unknown>[] = [];
  private changedByComposites: ReadonlySet<Definition> = new Set();
  private sharesComposites = false;

  constructor(
    private readonly store: Store,
    readonly remotes: RemoteCaches,
    readonly registry?: RegistryCache,
    private readonly actionsCache?: Cache,
    private readonly signal?: AbortSignal,
  ) {
    this.all = [remotes.storageService, actionsCache, registry, remotes].filter((cache) => cache !== undefined);
  }

  setGraph(graph: Graph, sharesComposites = false): void {
    this.changedByComposites = touchedByComposites(graph);
    this.sharesComposites = sharesComposites;
    for (const cache of this.all) cache.setGraph?.(graph);
  }

  /** True if a composite may have changed the element's content. */
  isChangedByComposite(element: Element): boolean {
    return this.changedByComposites.has(element);
  }

  /**
   * True if the element's results may be saved to caches. What a composite changed stays local, unless the user opts
   * in.
   */
  mayShare(element: Definition): boolean {
    return this.sharesComposites || !this.changedByComposites.has(element);
  }

  /** True if the registry or a remote is configured for pulling, or for pushing, the element's artifact. */
  isConfigured(element: Definition, direction: 'pull' | 'push'): boolean {
    if (this.registry && (direction === 'pull' || this.registry.isWritable)) return true;
    return this.remotes.isConfigured(element, direction);
  }

  /** Returns the first of `keys` that any cache has. */
  async find(element: Element, keys: readonly string[]): Promise<string | undefined> {
    for (const key of keys) for (const cache of this.all) if (await cache.has(element, key)) return key;
    return undefined;
  }

  async pull(element: Element, keys: readonly string[]): Promise<Artifact | undefined> {
    for (const key of keys) {
      for (const cache of this.all) {
        const artifact = await cache.pull(element, key);
        if (!artifact) continue;
        const service = this.remotes.storageService;
        if (service && this.mayShare(element)) this.inBackground(service.push(element, artifact));
        return artifact;
      }
    }
    return undefined;
  }

  async pullByName(element: Element, name: string): Promise<Artifact | undefined> {
    for (const cache of this.all) {
      const artifact = await cache.pullByName?.(element, name);
      if (artifact) return artifact;
    }
    return undefined;
  }

  /** Returns the content summary from the first cache that has the key. `pull` tries the caches in the same order. */
  async summary(element: Element, key: string): Promise<ContentSummary | undefined> {
    for (const cache of this.all) if (await cache.has(element, key)) return cache.summary?.(element, key);
    return undefined;
  }

  async buildSeconds(): Promise<ReadonlyMap<string, number>> {
    const tables = await Promise.all([this.registry?.buildSeconds(), this.actionsCache?.buildSeconds?.()]);
    return new Map(tables.flatMap((table) => [...(table ?? [])]));
  }

  /** Pushes an artifact to the registry and the remotes. Returns true if at least one of them has it afterwards. */
  async pushToServers(element: Element, artifact: Artifact, isNew: boolean): Promise<boolean> {
    const pushes = [this.registry, this.remotes].flatMap((cache) => cache?.push(element, artifact, isNew) ?? []);
    // Wait for both pushes before throwing, so that neither still reads the store when the command ends.
    await Promise.allSettled(pushes);
    return (await Promise.all(pushes)).includes(true);
  }

  /** Saves an artifact in the background: to the servers, or to the Actions cache if no server has it. */
  push(element: Element, artifact: Artifact, isNew: boolean): void {
    if (!this.mayShare(element)) return;
    const { remotes, registry, actionsCache } = this;
    const { strong } = artifact.keys;
    const pushOrFindOnServer = async () => {
      // The storage service goes first. If the same server is also a remote, the push then has no blobs to send.
      await remotes.storageService?.push(element, artifact);
      if ((await this.pushToServers(element, artifact, isNew)) || !actionsCache) return true;
      // Skip the server lookup for an artifact that was just built, or that the Actions cache already has.
      if (isNew || (await actionsCache.has(element, strong))) return false;
      return (await registry?.has(element, strong)) === true || remotes.has(element, strong);
    };
    // Cancelling a run aborts its pushes to servers. The Actions cache then saves the artifact instead.
    const send = async () => {
      this.store.claimRef('artifacts', strong);
      if (await pushOrFindOnServer().catch(this.ignoreIfAborted)) actionsCache?.noteServedElsewhere?.(element);
      else await actionsCache?.push(element, artifact, isNew);
    };
    this.inBackground(this.store.leases.during(send));
  }

  /** Like `push`, for an artifact whose files are on the storage service and not in the store. */
  pushWithoutFiles(element: Element, artifact: Artifact, isNew: boolean): void {
    if (!this.mayShare(element)) return;
    const send = async () => {
      await this.remotes.storageService?.push(element, artifact);
      await this.remotes.push(element, artifact, isNew, true);
    };
    this.inBackground(send());
  }

  /** Gets an element's sources from the store, from a cache or from upstream, and saves them in the background. */
  async sources(element: Definition, context: FetchContext, { share }: { share: boolean }): Promise<Tree> {
    const { sources } = element;
    for (const cache of this.all) if (!canGatherOffline(sources, context.store)) await cache.pullSources(element);
    const tree = await gatherSources(sources, context);
    // The storage service extends this machine's store, so it gets the sources even without `share`.
    const recipients = share ? this.all : this.all.filter((cache) => cache === this.remotes.storageService);
    if (sources.some(isDownloaded) && this.mayShare(element))
      for (const cache of recipients) this.inBackground(cache.pushSources(element, tree));
    return tree;
  }

  /** Starts all queued uploads now, and waits for them. Failures are left for `finish` to report. */
  async flush(urgent: ReadonlySet<string>): Promise<void> {
    await Promise.allSettled(this.uploads);
    await this.actionsCache?.flush?.(urgent);
  }

  /** Waits for all uploads, and reports the use of each cache. Throws the first error of a background upload. */
  readonly finish = once(async (): Promise<CacheUse[]> => {
    const results = await Promise.allSettled(this.uploads);
    const uses = (await Promise.all(this.all.map((cache) => cache.finish()))).flat();
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    return uses;
  });

  private inBackground(work: Promise<unknown>): void {
    this.store.leases.extendUntil(work);
    // The empty handler prevents an unhandled rejection. `finish` throws the error.
    const guarded = work.catch(this.ignoreIfAborted);
    guarded.catch(() => undefined);
    this.uploads.push(guarded);
  }

  private readonly ignoreIfAborted = (error: unknown): false => {
    if (this.signal?.aborted) return false;
    throw error;
  };
}
