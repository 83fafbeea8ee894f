// Keeps artifacts in GitHub's Actions cache. GitHub limits the rate of uploads, so artifacts are not saved one by one.
// There are two kinds of cache entry: a pack holds the blobs of one or more artifacts (pack-store.ts), and an index has
// a listing for each cache key that names the packs to restore (cache-index.ts, index-series.ts).
//
// Start at `ActionsCache`, which looks up and restores. saver.ts saves in batches, and retention.ts decides which
// listings stay within the budget. docs/caching.md describes the format.
import { isDiskFull } from '../../diagnostics/caught.js';
import type { Warn } from '../../diagnostics/diagnostic.js';
import { counted, formatBytes } from '../../diagnostics/wording.js';
import type { Definition } from '../../elements/element.js';
import { buildScope } from '../../elements/scope.js';
import { isUsableFor } from '../../elements/unchecked.js';
import { CacheFault, type CacheTransport } from '../../github/cache-transport.js';
import type { Graph } from '../../graph/graph.js';
import { mapLimited, once, present, getOrCreate } from '../../host/collections.js';
import { sourcesTreeKey } from '../../sources/gather.js';
import { Artifact } from '../../store/artifact.js';
import type { Digest } from '../../store/digest.js';
import { asSummary, type ContentSummary } from '../../store/reuse.js';
import { Scratch } from '../../store/scratch.js';
import type { Store } from '../../store/store.js';
import type { Tree } from '../../store/tree.js';
import { type Cache, type CacheUse, NO_TRAFFIC } from '../cache.js';
import { BatchScheduler } from './batch-scheduler.js';
import type { CacheIndex, Listing } from './cache-index.js';
import { CircuitBreaker } from './circuit-breaker.js';
import { IndexSeries } from './index-series.js';
import { PackStore } from './pack-store.js';
import { blobsOf, type Journal, type PendingSave } from './pending-save.js';
import { Retention } from './retention.js';
import { RetryingTransport } from './retrying-transport.js';
import { Saver } from './saver.js';
import { BlobLocations } from './upload-plan.js';

export const ACTIONS_CACHE = 'Actions cache';

export interface ActionsCacheSettings {
  readonly transport: CacheTransport;
  /** The folder in which cache entries are assembled and unpacked. */
  readonly workingFolder: string;
  /** The git refs whose entries the job can read. The first is the job's own ref, the only one that it writes. */
  readonly refs: readonly string[];
  /** The maximum total size, in bytes, of the packs that only the index of the job's own ref lists. */
  readonly budget: number;
  /** Pull requests save only what they built, so that they do not copy the base branch's entries. */
  readonly onlyNew?: boolean;
  /** If set, nothing is saved, and this text is the reason shown in the summary. */
  readonly readOnly?: string;
  /**
   * Checks that each listed pack still exists. A plan needs this: it restores nothing, and so would not notice that
   * GitHub has evicted a pack.
   */
  readonly confirmsPacks?: boolean;
  readonly journal?: Journal;
  /** How long a call waits for a service that has stopped answering. */
  readonly outageSeconds?: number;
  /** Aborts restores. Saves continue, so that a cancelled run keeps its finished builds. */
  readonly signal?: AbortSignal;
}

export class ActionsCache implements Cache {
  private readonly scratch: Scratch;
  private readonly packs: PackStore;
  private readonly blobLocations = new BlobLocations();
  private readonly breaker: CircuitBreaker;
  /** The index series of each ref, in the order of `settings.refs`. */
  private readonly series: readonly IndexSeries[];
  private readonly retention: Retention;
  private readonly saver: Saver;
  private readonly batches = new BatchScheduler((isLast) => this.saveBatch(isLast));
  private readonly restored = { ...NO_TRAFFIC };
  /** The downloads and the existence checks that have been started, by pack id. */
  private readonly downloads = new Map<string, { hasEnded: boolean; readonly done: Promise<void> }>();
  private readonly existenceChecks = new Map<string, Promise<void>>();
  private loading?: Promise<CacheIndex[] | undefined>;
  /** False until the first lookup. A run that never used the cache does not write the index. */
  private hasReadIndexes = false;
  /** For each element, the builds that stage it. A build is identified by its position in `graph.elements`. */
  private stagingBuilds = () => new Map<Definition, number[]>();

  constructor(
    private readonly store: Store,
    private readonly settings: ActionsCacheSettings,
    warn: Warn,
  ) {
    const isLocalError = (error: unknown) =>
      store.blobs.isDamaged ||
      isDiskFull(error) ||
      (!(error instanceof CacheFault) && settings.signal?.aborted === true);
    this.breaker = new CircuitBreaker(warn, isLocalError);
    this.scratch = new Scratch(settings.workingFolder);
    const transport = new RetryingTransport(settings.transport, settings.outageSeconds ?? 0, settings.signal);
    this.packs = new PackStore(store.blobs, transport, this.scratch);
    this.series = settings.refs.map((ref) => new IndexSeries(ref, transport, this.scratch));
    this.retention = new Retention(settings.budget);
    const { packs, blobLocations, breaker, retention } = this;
    const buildsStaging = (element: Definition) => this.stagingBuilds().get(element) ?? [];
    this.saver = new Saver({
      store,
      packs,
      blobLocations,
      breaker,
      retention,
      buildsStaging,
      series: present(this.series[0]),
    });
  }

  setGraph(graph: Graph): void {
    this.retention.setGraph(graph);
    this.stagingBuilds = once(() => {
      const builds = new Map<Definition, number[]>();
      graph.elements.forEach((element, build) => {
        for (const staged of buildScope(element)) getOrCreate(builds, staged, () => []).push(build);
      });
      return builds;
    });
  }

  /** Returns false while restores are paused, so that the store does not evict an artifact that cannot be restored. */
  async has(_: Definition, key: string): Promise<boolean> {
    return (await this.isListed(key)) && !this.breaker.isPaused('restore');
  }

  async pull(element: Definition, key: string): Promise<Artifact | undefined> {
    const root = await this.restore('artifacts', key, (each) => isUsableFor(new Artifact(this.store, each), element));
    const artifact = root && new Artifact(this.store, root);
    return artifact?.succeeded && [artifact.keys.strong, artifact.keys.weak].includes(key)
      ? artifact.register()
      : undefined;
  }

  async pullByName(_: Definition, name: string): Promise<Artifact | undefined> {
    const root = await this.restore('artifacts', name, (each) =>
      new Artifact(this.store, each).cutoffNames.includes(name),
    );
    return root && new Artifact(this.store, root);
  }

  async summary(_: Definition, key: string): Promise<ContentSummary | undefined> {
    return asSummary((await this.listingsOf(key))[0]?.listing.summary);
  }

  async push(element: Definition, artifact: Artifact, isNew: boolean): Promise<boolean> {
    const { keys, digest, identity, facts } = artifact;
    if (this.settings.onlyNew && !isNew) return false;
    const { buildSeconds: seconds, builtAt = 0 } = facts;
    this.retention.pushedKeys.set(element, keys.strong);
    return this.enqueue(
      {
        content: 'artifacts',
        keys: [keys.strong, keys.weak, ...artifact.cutoffNames],
        root: digest,
        name: element.name,
        isEssential: this.retention.isTarget(element),
        timing: seconds === undefined ? undefined : { element: identity, seconds, builtAt },
        summary: artifact.isUnchecked ? undefined : artifact.summary(),
      },
      element,
    );
  }

  noteServedElsewhere(element: Definition): void {
    this.retention.servedElsewhere.add(element);
  }

  async buildSeconds(): Promise<Map<string, number>> {
    const timings = (await this.indexes()).flatMap(({ timings }) => [...timings.values()]);
    return new Map(timings.sort((a, b) => a.builtAt - b.builtAt).map(({ element, seconds }) => [element, seconds]));
  }

  async pullSources({ kind, sources }: Definition): Promise<void> {
    const root = kind === 'junction' ? await this.restore('sources', sourcesTreeKey(sources)) : undefined;
    if (root) this.store.writeRef('sources', sourcesTreeKey(sources), root);
  }

  /**
   * Saves only the sources of junctions, which every run needs. Other sources are needed once, and would take the room
   * of artifacts.
   */
  async pushSources({ kind, sources }: Definition, { digest }: Tree): Promise<void> {
    if (kind === 'junction')
      await this.enqueue({ content: 'sources', keys: [sourcesTreeKey(sources)], root: digest, isEssential: true });
  }

  /**
   * Queues a save for the next batch. The caller's lease is extended, so that the store keeps the blobs until that
   * batch has ended. Returns false if the cache is read-only, or saves are paused.
   */
  async enqueue(pending: PendingSave, element?: Definition): Promise<boolean> {
    if (this.settings.readOnly !== undefined) return false;
    if (await this.isListed(pending.keys[0])) return true;
    this.settings.journal?.add(pending);
    this.saver.add(pending, element);
    this.store.leases.extendUntil(this.batches.request());
    return !this.breaker.isPaused('save');
  }

  async flush(urgent: ReadonlySet<string> = new Set()): Promise<void> {
    if (this.saver.markUrgent(urgent)) void this.batches.request();
    // A failed batch is reported by `finish`.
    await this.batches.flush().catch(() => undefined);
  }

  async finish(): Promise<CacheUse[]> {
    const { budget, readOnly, journal } = this.settings;
    try {
      await this.batches.finish();
    } finally {
      await this.scratch.clear();
    }
    journal?.remove();
    const { saved, overBudget, unsaved } = this.saver;
    const lost = this.packs.unusable.size;
    const notes = [
      this.breaker.note ?? readOnly,
      lost > 0 && `could not restore ${counted(lost, 'pack')}, evicted or damaged`,
      overBudget > 0 &&
        `${counted(overBudget, 'result')} did not fit in the budget of ${formatBytes(budget)}: to keep all, raise \`cache-budget\` or set \`cache-registry\``,
    ];
    const note = notes.filter(Boolean).join('; ') || undefined;
    return [{ name: ACTIONS_CACHE, restored: this.restored, saved, note, ...(unsaved.length > 0 && { unsaved }) }];
  }

  /** The newest index of each ref. Returns an empty list while the service fails, and reads again after the pause. */
  private async indexes(): Promise<CacheIndex[]> {
    this.hasReadIndexes = true;
    const read = () => Promise.all(this.series.map((series) => series.newest(this.settings.signal)));
    const loading = (this.loading ??= this.breaker.guarded('restore', read));
    const indexes = await loading;
    if (!indexes && this.loading === loading) this.loading = undefined;
    return indexes ?? [];
  }

  private async isListed(key: string): Promise<boolean> {
    for (const { listing } of await this.listingsOf(key)) {
      const ids = Object.keys(listing.packs);
      if (this.settings.confirmsPacks) await Promise.all(ids.map((id) => this.confirm(id)));
      if (!ids.some((id) => this.packs.unusable.has(id))) return true;
    }
    return false;
  }

  private async listingsOf(key: string): Promise<{ index: CacheIndex; listing: Listing }[]> {
    this.retention.requestedKeys.add(key);
    return (await this.indexes()).flatMap((index) => {
      const listing = index.listings.get(key);
      return listing ? { index, listing } : [];
    });
  }

  private async saveBatch(isLast: boolean): Promise<void> {
    if (!this.hasReadIndexes || this.settings.readOnly !== undefined) return;
    const save = async () => {
      const [own, ...others] = await this.indexes();
      if (own) await this.saver.saveBatch(own, others, isLast);
    };
    await this.breaker.guarded('save', save).catch((error: unknown) => {
      // The disk is full, but a later batch may have room for its temporary files. `finish` reports what stays unsaved.
      if (!isDiskFull(error)) throw error;
    });
  }

  /** Restores the blobs of a key's listing, and returns the listing's root digest. Returns undefined on a miss. */
  private async restore(
    content: PendingSave['content'],
    key: string,
    isUsable: (root: Digest) => boolean = () => true,
  ): Promise<Digest | undefined> {
    for (const { index, listing } of await this.listingsOf(key)) {
      const { root, packs } = listing;
      const downloadAll = async (again: boolean) => {
        await mapLimited(Object.entries(packs), Infinity, ([id, bytes]) => this.download(id, bytes, again));
        return this.isComplete({ content, root });
      };
      // A pack that this run downloaded earlier may need a second download, if the store has evicted its blobs since.
      const wasDownloaded = Object.keys(packs).some((id) => this.downloads.has(id));
      if (((await downloadAll(false)) || (wasDownloaded && (await downloadAll(true)))) && isUsable(root)) {
        this.restored[content]++;
        return root;
      }
      if (this.breaker.isPaused('restore')) return undefined;
      // Drop every listing of the unusable content, so that this run's build can replace it.
      for (const [name, other] of index.listings) if (other.root.hash === root.hash) index.listings.delete(name);
    }
    return undefined;
  }

  /** Downloads a pack once in a run. `again` repeats a finished download, unless the pack was unusable. */
  private download(id: string, bytes: number, again: boolean): Promise<void> {
    const earlier = this.downloads.get(id);
    if (earlier && !(again && earlier.hasEnded && !this.packs.unusable.has(id))) return earlier.done;
    const limits = { bytes, signal: this.settings.signal };
    const transfer = async () => {
      const blobs = await this.packs.restore(id, limits, this.breaker.pauseCheck('restore'));
      if (blobs.length > 0) this.restored.bytes += bytes;
      if (!this.packs.unusable.has(id)) this.blobLocations.add({ id, bytes }, blobs);
      download.hasEnded = true;
    };
    const done = this.breaker.guarded('restore', transfer).finally(() => {
      if (!download.hasEnded) this.downloads.delete(id);
    });
    const download = { hasEnded: false, done };
    this.downloads.set(id, download);
    return done;
  }

  private confirm(id: string): Promise<void> {
    const lookUp = () => this.packs.confirm(id, this.breaker.pauseCheck('restore'));
    return getOrCreate(this.existenceChecks, id, () => this.breaker.guarded('restore', lookUp));
  }

  /** True if the store has every blob of the content. The blobs are then leased, and safe from eviction. */
  private isComplete(listed: Pick<PendingSave, 'content' | 'root'>): boolean {
    try {
      return blobsOf(listed, this.store).every((blob) => this.store.blobs.claim(blob));
    } catch {
      return false;
    }
  }
}
