import { diagnosticsOf, messageOf } from '../../diagnostics/caught.js';
import { type Warn, warning } from '../../diagnostics/diagnostic.js';
import { once, getOrCreate } from '../../host/collections.js';
import { withDeadline } from '../../host/signals.js';
import { NetworkFault, NotFound } from '../../network/faults.js';
import type { NetworkSettings } from '../../network/retries.js';
import type { CutoffNameTable } from '../../remote/action-cache.js';
import type { AssetIndex } from '../../remote/assets.js';
import type { RemoteSpec } from '../../remote/spec.js';
import type { RemoteStorage } from '../../remote/storage.js';
import type { Digest } from '../../store/digest.js';
import type { Store } from '../../store/store.js';
import { CACHE_UNAVAILABLE, type CacheUse } from '../cache.js';
import type { RemoteAsset } from './asset-names.js';
import type { PendingUploads } from './pending-uploads.js';

const FIRST_PROBE_MS = 1000;
const LONGEST_PROBE_INTERVAL_MS = 30_000;
/** The time-out of a probe. It is short, as the end of a run waits for a probe. */
const PROBE_SECONDS = 5;
/**
 * A server that answers probes but fails real calls costs a wait each time. After this many outages it is probed only
 * at the end.
 */
const MAX_PROBED_OUTAGES = 5;

type Direction = 'pull' | 'push';

export interface RemoteClients {
  readonly index: AssetIndex;
  readonly cutoffNames: CutoffNameTable;
  readonly storage: RemoteStorage;
}

interface ConnectedClients extends RemoteClients {
  isAlive(signal: AbortSignal): Promise<boolean>;
  close(): Promise<void>;
}

/**
 * One remote cache server for the length of a run. It connects on first use. After a transient fault the server is down
 * until it answers a background probe. After a lasting fault in a pull it is dropped, and after one in a push it is
 * only pulled from.
 */
export class CacheServer {
  readonly counts = { restored: { artifacts: 0, sources: 0 }, saved: { artifacts: 0, sources: 0 } };
  private readonly isRefusing = { pull: false, push: false };
  private isDown = false;
  private outages = 0;
  private probeTimer?: NodeJS.Timeout;
  private readonly ending = new AbortController();
  private note?: string;
  /** The index's answers so far, by URI. */
  private readonly lookUps = new Map<string, Promise<Digest | undefined>>();
  private opened?: ConnectedClients;
  private wasAsked = false;

  constructor(
    private readonly spec: RemoteSpec,
    private readonly store: Store,
    private readonly settings: NetworkSettings,
    private readonly warn: Warn,
    private readonly pending: PendingUploads,
  ) {}

  isUsable(direction: Direction): boolean {
    return !this.isDown && !this.isRefusing.pull && !this.isRefusing[direction];
  }

  /** Returns the result of `work`, or undefined if the server is unusable, fails, or lacks a blob. */
  async use<T>(direction: Direction, work: (clients: RemoteClients) => Promise<T>): Promise<T | undefined> {
    if (!this.isUsable(direction)) return undefined;
    this.wasAsked = true;
    try {
      return await work(await this.clients());
    } catch (error) {
      this.settings.signal?.throwIfAborted();
      if (error instanceof NotFound && direction === 'pull') return undefined;
      if (!this.isServersFault(error, direction)) throw error;
      this.noteFault(direction, error);
      return undefined;
    }
  }

  /** Returns the digest that the index has for an asset. Answers are cached for the run, but faults are not. */
  async lookUp({ type, uris: [uri] }: RemoteAsset, { rechecksMiss = false } = {}): Promise<Digest | undefined> {
    if (rechecksMiss && !(await this.lookUps.get(uri))) this.lookUps.delete(uri);
    const answer = getOrCreate(this.lookUps, uri, () => this.use('pull', ({ index }) => index.find(type, uri)));
    const digest = await answer;
    if (!digest && !this.isUsable('pull') && this.lookUps.get(uri) === answer) this.lookUps.delete(uri);
    return digest;
  }

  /** Sets the answer of later look-ups: the digest that was pushed, or undefined for an asset whose blobs are lost. */
  remember({ uris }: RemoteAsset, digest: Digest | undefined): void {
    for (const uri of uris) this.lookUps.set(uri, Promise.resolve(digest));
  }

  /** Takes a server that is down back into use, if it answers. */
  async probe(): Promise<void> {
    if (!this.isDown || this.settings.signal?.aborted) return;
    const limit = withDeadline(this.ending.signal, PROBE_SECONDS, () => new Error('the probe got no answer'));
    const isAlive = await this.opened?.isAlive(limit.signal);
    limit.release();
    if (isAlive) this.isDown = false;
  }

  /** Tries the pending uploads a last time, closes the connection, and reports the traffic. */
  async finish(): Promise<CacheUse[]> {
    await this.pending.finish().finally(() => {
      this.ending.abort();
      clearTimeout(this.probeTimer);
      return this.opened?.close();
    });
    if (!this.wasAsked) return [];
    const { received = 0, sent = 0 } = this.opened?.storage.transferredBytes ?? {};
    const unsaved = this.pending.unsavedOn(this);
    return [
      {
        name: this.spec.url,
        restored: { ...this.counts.restored, bytes: received },
        saved: { ...this.counts.saved, bytes: sent },
        note: this.note,
        ...(unsaved.length > 0 && { unsaved }),
      },
    ];
  }

  /** Connects. gRPC is imported only here, as it is slow to load and most runs do not need it. */
  private readonly clients = once(async (): Promise<RemoteClients> => {
    const { connect } = await import('../../remote/connect.js');
    return (this.opened = connect(this.spec, this.store, this.settings));
  });

  /** In a pull, data that cannot be parsed is the server's fault, and not damage to the local store. */
  private isServersFault(error: unknown, direction: Direction): boolean {
    const code = diagnosticsOf(error)[0]?.code ?? '';
    return (
      error instanceof NetworkFault ||
      (direction === 'pull' && !this.store.blobs.isDamaged && !['disk-full', 'system-error'].includes(code))
    );
  }

  private noteFault(direction: Direction, error: unknown): void {
    const [isFirst, wasUsable] = [this.note === undefined, this.isUsable(direction)];
    let effect = direction === 'pull' ? 'is dropped' : 'is not pushed to';
    if (error instanceof NotFound) {
      effect = 'did not get everything';
    } else if (error instanceof NetworkFault && error.kind !== 'lasting') {
      effect = 'was out of use';
      if (!this.isDown && this.outages++ < MAX_PROBED_OUTAGES) this.probeAfter(FIRST_PROBE_MS);
      this.isDown = true;
    } else {
      this.isRefusing[direction] = true;
    }
    const fault = `${effect} after a fault: ${messageOf(error)}`;
    if (isFirst || wasUsable) this.note = fault.replace(/^(is|was) /, '');
    if (isFirst) this.warn(warning(CACHE_UNAVAILABLE, `the cache ${this.spec.url} ${fault}`, this.spec.place));
  }

  private probeAfter(milliseconds: number): void {
    const probe = async () => {
      await this.probe();
      if (this.ending.signal.aborted) return;
      if (this.isDown) this.probeAfter(Math.min(2 * milliseconds, LONGEST_PROBE_INTERVAL_MS));
      else this.pending.retry();
    };
    clearTimeout(this.probeTimer);
    this.probeTimer = setTimeout(() => void probe(), milliseconds).unref();
  }
}
