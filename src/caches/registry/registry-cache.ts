// Keeps artifacts, and the sources of junctions, in a repository of an OCI registry. Each is a manifest tagged with its
// cache key, so there is no index. docs/caching.md describes the format.
//
// Start at `RegistryCache`. entry-store.ts moves the blobs, layers.ts encodes them, and client.ts makes the HTTP calls.
// inventory.ts lists the entries for pruning.
import { setMaxListeners } from 'node:events';
import pLimit from 'p-limit';
import { type Warn, warning } from '../../diagnostics/diagnostic.js';
import { counted } from '../../diagnostics/wording.js';
import type { Definition } from '../../elements/element.js';
import { isUsableFor } from '../../elements/unchecked.js';
import type { Graph } from '../../graph/graph.js';
import { mapLimited, once, sorted } from '../../host/collections.js';
import { AccessDenied, NetworkFault } from '../../network/faults.js';
import type { NetworkSettings } from '../../network/retries.js';
import { sourcesTreeKey } from '../../sources/gather.js';
import { Artifact } from '../../store/artifact.js';
import { type Digest, formatDigest, uniqueBlobs } from '../../store/digest.js';
import { asSummary, type ContentSummary } from '../../store/reuse.js';
import type { Store } from '../../store/store.js';
import { blobsOfTree } from '../../store/tree-paths.js';
import type { Tree } from '../../store/tree.js';
import { type Cache, CACHE_UNAVAILABLE, type CacheUse, NO_TRAFFIC } from '../cache.js';
import type { EntryStore } from './entry-store.js';
import { ANNOTATIONS, DamagedEntry, parseDigestAnnotation, type EntryKind, type Manifest, tagOf } from './format.js';
import type { RegistrySettings } from './settings.js';
import { TagLookups } from './tag-lookups.js';
import type { Variant } from './variant.js';

const SAVES_AT_ONCE = 8;
const COUNTED_AS = { artifact: 'artifacts', sources: 'sources' } as const;

type Direction = 'restore' | 'save';

/** An artifact or a junction's sources, in the store and waiting to be saved. */
interface PendingSave {
  readonly kind: EntryKind;
  /**
   * The first tag identifies this content. The others, for the weak key and the early-cutoff names, may later move to
   * another artifact.
   */
  readonly tags: readonly [string, ...string[]];
  readonly root: Digest;
  readonly element: string;
  readonly summary?: ContentSummary;
}

export class RegistryCache implements Cache {
  private readonly lookups = new TagLookups((tag) => this.guarded('restore', ({ reader }) => reader.hasManifest(tag)));
  /**
   * The manifests that this run has saved or read, by tag. A second restore then gives the same artifact, even if
   * another job has moved the tag.
   */
  private readonly manifests = new Map<string, Manifest>();
  private readonly damagedTags = new Set<string>();
  /** The uploads that failed, by first tag. */
  private readonly failed = new Map<string, PendingSave>();
  private readonly times = new Map<string, { seconds: number; builtAt: number }>();
  private readonly faults: Partial<Record<Direction, string>> = {};
  private readonly counts = { restored: { ...NO_TRAFFIC }, saved: { ...NO_TRAFFIC } };
  private readonly saves = pLimit(SAVES_AT_ONCE);
  /** Aborted by `finish`, to cancel the look-ahead requests that are still running. */
  private readonly closing = new AbortController();
  private entries?: EntryStore;
  private retrying?: Promise<void>;
  private variant?: Variant;
  private isPushDenied = false;

  constructor(
    private readonly store: Store,
    readonly settings: RegistrySettings,
    private readonly network: NetworkSettings,
    private readonly variantOf: (project: string) => Variant,
    private readonly warn: Warn,
  ) {}

  get isWritable(): boolean {
    return this.settings.readOnly === undefined;
  }

  setGraph({ project, elements, keys }: Graph): void {
    this.variant = this.variantOf(project.name);
    const topDown = elements.filter(({ kind }) => kind !== 'junction').reverse();
    for (const strength of ['strict', 'weak'] as const) {
      const absent = topDown.flatMap((element) => keys[strength](element) ?? []).filter((key) => !this.isStored(key));
      this.lookups.expect(absent.map((key) => tagOf('artifact', key)));
    }
  }

  has(_: Definition, key: string): Promise<boolean> {
    return this.lookups.hasWithLookAhead(tagOf('artifact', key));
  }

  async pull(element: Definition, key: string): Promise<Artifact | undefined> {
    const root = await this.restore('artifact', key, (digest) => {
      const artifact = new Artifact(this.store, digest);
      const { strong, weak } = artifact.keys;
      return artifact.succeeded && [strong, weak].includes(key) && isUsableFor(artifact, element);
    });
    return root && new Artifact(this.store, root).register();
  }

  async pullByName(_: Definition, name: string): Promise<Artifact | undefined> {
    const root = await this.restore('artifact', name, (each) =>
      new Artifact(this.store, each).cutoffNames.includes(name),
    );
    return root && new Artifact(this.store, root);
  }

  async summary(_: Definition, key: string): Promise<ContentSummary | undefined> {
    const tag = tagOf('artifact', key);
    return this.guarded('restore', async (entries) => {
      try {
        const manifest = this.manifests.get(tag) ?? (await entries.manifest(tag));
        if (manifest) this.manifests.set(tag, manifest);
        return asSummary(JSON.parse(manifest?.annotations[ANNOTATIONS.summary] ?? 'null'));
      } catch (error) {
        if (error instanceof DamagedEntry || error instanceof SyntaxError) return undefined;
        throw error;
      }
    });
  }

  /**
   * With `isNew`, the artifact is saved even if its tag exists. That replaces any layers that the registry has lost.
   */
  async push({ name }: Definition, artifact: Artifact, isNew: boolean): Promise<boolean> {
    const { keys, digest, identity, facts } = artifact;
    if (!this.isWritable) return false;
    const { buildSeconds: seconds, builtAt = 0 } = facts;
    if (seconds !== undefined) this.times.set(identity, { seconds, builtAt });
    const aliases = [keys.weak, ...artifact.cutoffNames].map((key) => tagOf('artifact', key));
    const tags = [tagOf('artifact', keys.strong), ...aliases] as const;
    if (!isNew && (await this.lookups.has(tags[0]))) return true;
    const summary = artifact.isUnchecked ? undefined : artifact.summary();
    const isSaved = await this.save({ kind: 'artifact', tags, root: digest, element: name, summary });
    if (isSaved && this.failed.size > 0) this.retryFailedLater();
    return isSaved;
  }

  async pullSources({ kind, sources }: Definition): Promise<void> {
    const root = kind === 'junction' ? await this.restore('sources', sourcesTreeKey(sources)) : undefined;
    if (root) this.store.writeRef('sources', sourcesTreeKey(sources), root);
  }

  /** Saves only the sources of junctions, which every run needs. */
  async pushSources({ kind, name, sources }: Definition, { digest }: Tree): Promise<void> {
    if (kind !== 'junction' || !this.isWritable) return;
    const tag = tagOf('sources', sourcesTreeKey(sources));
    if (!(await this.lookups.has(tag))) await this.save({ kind: 'sources', tags: [tag], root: digest, element: name });
  }

  readonly buildSeconds = once(async (): Promise<ReadonlyMap<string, number>> => {
    const times = await this.guarded('restore', async (entries) =>
      (await import('./build-times.js')).readTimes(entries),
    );
    return new Map([...(times ?? [])].map(([identity, { seconds }]) => [identity, seconds]));
  });

  async finish(): Promise<CacheUse[]> {
    try {
      await this.saveRemaining();
    } catch (error) {
      if (!this.network.signal?.aborted) throw error;
    } finally {
      this.closing.abort();
    }
    const { counts, faults, damagedTags, settings } = this;
    const traffic = (way: 'restored' | 'saved') => ({ ...counts[way], bytes: this.entries?.traffic[way] ?? 0 });
    const unsaved = [...this.failed.values()].flatMap(({ kind, element }) => (kind === 'artifact' ? element : []));
    const notes = [
      settings.readOnly,
      faults.restore !== undefined && `a read failed: ${faults.restore}`,
      faults.save !== undefined && `a save failed: ${faults.save}`,
      damagedTags.size > 0 && `passed over ${counted(damagedTags.size, 'tag')} with a missing or damaged layer`,
    ];
    return [
      {
        name: settings.name.repository,
        restored: traffic('restored'),
        saved: traffic('saved'),
        note: notes.filter(Boolean).join('; ') || undefined,
        unsaved: unsaved.length > 0 ? sorted(unsaved) : undefined,
      },
    ];
  }

  private readonly open = once(async () => {
    const { EntryStore } = await import('./entry-store.js');
    const signal = AbortSignal.any([this.closing.signal, ...(this.network.signal ? [this.network.signal] : [])]);
    setMaxListeners(0, signal);
    return (this.entries = new EntryStore(this.store.blobs, this.settings, { ...this.network, signal }));
  });

  /** Runs `work`, and returns undefined if the registry fails. Only the first fault of a run gives a warning. */
  private async guarded<T>(direction: Direction, work: (entries: EntryStore) => Promise<T>): Promise<T | undefined> {
    try {
      return direction === 'save' && this.isPushDenied ? undefined : await work(await this.open());
    } catch (error) {
      if (this.closing.signal.aborted) return undefined;
      if (!(error instanceof NetworkFault)) throw error;
      const isDenied = error instanceof AccessDenied;
      if (Object.keys(this.faults).length === 0) {
        const [verb, right] = direction === 'save' ? ['save to', 'push to'] : ['read', 'read'];
        const hint = isDenied ? `give a login that may ${right} it` : 'the run goes on, and tries it again later';
        const message = `cannot ${verb} the cache registry ${this.settings.name.repository}: ${error.message}`;
        this.warn(warning(CACHE_UNAVAILABLE, message, { hint }));
      }
      this.faults[direction] ??= error.message;
      if (direction === 'save' && isDenied) this.isPushDenied = true;
      return undefined;
    }
  }

  /** Restores the blobs of a key's entry, and returns the entry's root digest. Returns undefined on a miss. */
  private restore(kind: EntryKind, key: string, isUsable?: (root: Digest) => boolean): Promise<Digest | undefined> {
    const tag = tagOf(kind, key);
    return this.guarded('restore', async (entries) => {
      try {
        if (!(await this.lookups.has(tag))) return undefined;
        const manifest = this.manifests.get(tag) ?? (await entries.manifest(tag));
        if (manifest) {
          const root = parseDigestAnnotation(manifest.annotations[ANNOTATIONS.root]);
          await entries.restore(manifest);
          if (!this.isComplete({ kind, root })) throw new DamagedEntry('the layers lack a blob');
          if (isUsable?.(root) ?? true) {
            this.manifests.set(tag, manifest);
            this.counts.restored[COUNTED_AS[kind]]++;
            return root;
          }
        }
      } catch (error) {
        if (!(error instanceof DamagedEntry)) throw error;
        this.damagedTags.add(tag);
      }
      this.lookups.set(tag, false);
      return undefined;
    });
  }

  private save(upload: PendingSave): Promise<boolean> {
    const { kind, tags, root, element, summary } = upload;
    return this.saves(async () => {
      const manifest = await this.guarded('save', async (entries) => {
        // On a retry, the store may have evicted the blobs since the first attempt.
        if (this.failed.has(tags[0]) && !this.isComplete(upload)) return undefined;
        const annotations = {
          [ANNOTATIONS.root]: formatDigest(root),
          [ANNOTATIONS.element]: element,
          [ANNOTATIONS.savedAt]: new Date().toISOString(),
          [ANNOTATIONS.variant]: kind === 'artifact' ? JSON.stringify(this.variant) : undefined,
          [ANNOTATIONS.summary]: summary && JSON.stringify(summary),
        };
        const isRepair = tags.some((tag) => this.damagedTags.has(tag));
        return entries.save(tags, this.groupsOf(upload), annotations, isRepair);
      }).catch((error: unknown) => {
        // Record the failure, so that the report of a cancelled run lists the element as unsaved.
        if (this.network.signal?.aborted) this.failed.set(tags[0], upload);
        throw error;
      });
      if (!manifest) {
        this.failed.set(tags[0], upload);
        return false;
      }
      this.failed.delete(tags[0]);
      this.counts.saved[COUNTED_AS[kind]]++;
      for (const tag of tags) {
        this.manifests.set(tag, manifest);
        this.lookups.set(tag, true);
      }
      return true;
    });
  }

  private async retryFailed(): Promise<void> {
    await mapLimited([...this.failed.values()], SAVES_AT_ONCE, (upload) => this.save(upload));
  }

  /**
   * Retries the failed uploads as soon as the registry accepts a save again, because the job may be killed before
   * `finish`.
   */
  private retryFailedLater(): void {
    // An upload that throws stays in `failed`, so `finish` tries it again and gets the error.
    this.retrying ??= this.retryFailed()
      .catch(() => undefined)
      .finally(() => (this.retrying = undefined));
  }

  private async saveRemaining(): Promise<void> {
    await this.retrying;
    for (const client of [this.entries?.reader, this.entries?.writer]) client?.retrier.resume();
    await this.retryFailed();
    if (this.times.size === 0 || this.entries?.writer.retrier.isPaused()) return;
    const { addTimes } = await import('./build-times.js');
    await this.guarded('save', (entries) => addTimes(entries, this.times, this.network.signal));
  }

  /**
   * Groups an entry's blobs for `EntryStore.save`. An artifact's record and log differ in each build, so its files form
   * a separate group, whose layers need no new upload if the files are unchanged.
   */
  private groupsOf({ kind, root }: Pick<PendingSave, 'kind' | 'root'>): Digest[][] {
    if (kind === 'sources') return [blobsOfTree(this.store.tree(root))];
    const artifact = new Artifact(this.store, root);
    const files = blobsOfTree(artifact.files);
    return [
      files,
      uniqueBlobs([...files, ...artifact.recordAndMessageBlobs(), ...artifact.metadata()]).slice(files.length),
    ];
  }

  /** True if the store has every blob of the entry. The blobs are then leased, and safe from eviction. */
  private isComplete(entry: Pick<PendingSave, 'kind' | 'root'>): boolean {
    try {
      return this.groupsOf(entry).every((group) => group.every((blob) => this.store.blobs.claim(blob)));
    } catch (error) {
      if (this.store.blobs.isDamaged) throw error;
      return false;
    }
  }

  private isStored(key: string): boolean {
    return this.store.peekRef('artifacts', key) !== undefined;
  }
}
