import { failure } from '../diagnostics/diagnostic.js';
import { Mapping } from '../document/nodes.js';
import { parseDocument } from '../document/parse.js';
import { TextFile } from '../document/text-file.js';
import { once } from '../host/collections.js';
import { type ArtifactKeys, encodeArtifact, type ArtifactMessageContent, decodeArtifact } from './artifact-message.js';
import { DAMAGED, isDamage } from './damage.js';
import { type Digest, hashOfText, SHA256, uniqueBlobs } from './digest.js';
import type { ArtifactFacts } from './facts.js';
import { ARTIFACT } from './messages.js';
import { decode } from './protobuf.js';
import { type ContentSummary, type ReuseRecord, summaryOf } from './reuse.js';
import type { RefTable, Store } from './store.js';
import { blobsOfTree } from './tree-paths.js';
import { type Tree } from './tree.js';

export interface ArtifactContent extends ArtifactMessageContent {
  /** Names the element among all projects, whatever its key. */
  readonly identity: string;
  readonly facts: ArtifactFacts;
  /** The inputs of the artifact's cache key, as JSON data. */
  readonly keyInputs: object;
  readonly isUnchecked: boolean;
  readonly isIncremental?: boolean;
  readonly reuse?: ReuseRecord;
}

interface ArtifactRecord {
  readonly identity: string;
  readonly message: Digest;
  readonly facts: ArtifactFacts;
  readonly keyInputs?: Digest;
  readonly isUnchecked?: true;
  readonly isIncremental?: true;
  readonly reuse?: ReuseRecord;
}

/**
 * A build's result in the store: BuildStream's `Artifact` message, wrapped in a JSON record with Compositor's own
 * facts.
 */
export class Artifact {
  readonly keys: ArtifactKeys;
  readonly succeeded: boolean;
  private readonly record: ArtifactRecord;
  private readonly parts: ReturnType<typeof decodeArtifact>;

  constructor(
    private readonly store: Store,
    /** The digest of the record, not of the message. */
    readonly digest: Digest,
  ) {
    this.record = readRecord(store, digest);
    this.parts = decodeArtifact(store.blobs.read(this.record.message));
    ({ succeeded: this.succeeded, keys: this.keys } = this.parts);
  }

  /**
   * Returns the successful build under a key, or else the last failed build. Earlier releases kept failures in the
   * `artifacts` table too.
   */
  static find(store: Store, key: string): Artifact | undefined {
    const read = (table: RefTable) => {
      const digest = store.readRef(table, key);
      return digest && new Artifact(store, digest);
    };
    const artifact = read('artifacts');
    return artifact?.succeeded ? artifact : (read('failures') ?? artifact);
  }

  /**
   * Returns an element's last successful build, whatever its key was. With `withComposite`, returns the last build that a
   * composite has changed.
   */
  static latest(store: Store, identity: string, withComposite = false): Artifact | undefined {
    const digest = store.peekRef('latest', latestKey(identity, withComposite));
    return digest && new Artifact(store, digest);
  }

  /**
   * Returns the artifact whose build, or one of whose jobs, has this early-cutoff name, if all its blobs are in the
   * store.
   */
  static findByCutoffName(store: Store, name: string): Artifact | undefined {
    const digest = store.readRef('jobs', name);
    try {
      const artifact = digest && new Artifact(store, digest);
      return artifact?.cutoffNames.includes(name) && artifact.claim() ? artifact : undefined;
    } catch (error) {
      // Earlier releases do not know the `jobs` table, so they evict an artifact's blobs and leave this ref.
      if (store.blobs.isDamaged || !isDamage(error)) throw error;
      return undefined;
    }
  }

  /** Returns the digests of the message and the key inputs that a record points to. */
  static blobsNamedByRecord(store: Store, record: Digest): Digest[] {
    const { message, keyInputs } = readRecord(store, record);
    return [message, ...(keyInputs ? [keyInputs] : [])];
  }

  /** Writes a new artifact into the store. `find` does not return it until it is registered. */
  static create(store: Store, content: ArtifactContent): Artifact {
    const message = store.blobs.addBytes(encodeArtifact(store, content));
    const { identity, facts, reuse } = content;
    const flags = {
      isUnchecked: content.isUnchecked || undefined,
      isIncremental: content.isIncremental ? (true as const) : undefined,
    };
    const keyInputs = store.blobs.addBytes(Buffer.from(JSON.stringify(content.keyInputs)));
    return Artifact.of(store, { identity, message, facts, keyInputs, reuse, ...flags });
  }

  /** Wraps and registers an `Artifact` message from a remote. All its blobs must be in the store. */
  static importMessage(store: Store, identity: string, message: Digest): Artifact {
    return Artifact.fromMessage(store, identity, message).register();
  }

  /** Wraps an `Artifact` message from a remote, without registering it. Its folders must be in the store. */
  static fromMessage(store: Store, identity: string, message: Digest): Artifact {
    const { files } = decodeArtifact(store.blobs.read(message));
    return Artifact.of(store, { identity, message, facts: { bytes: store.tree(files).size } });
  }

  private static of(store: Store, record: ArtifactRecord): Artifact {
    return new Artifact(store, store.blobs.addBytes(Buffer.from(JSON.stringify(record))));
  }

  get identity(): string {
    return this.record.identity;
  }

  /** The elements that were staged for the build, in order. */
  get buildDependencies(): { identity: string; key: string }[] {
    const { buildDeps } = decode(ARTIFACT, this.store.blobs.read(this.record.message));
    return buildDeps.map((each) => ({ identity: `${each.projectName}/${each.elementName}`, key: each.cacheKey }));
  }

  get facts(): ArtifactFacts {
    return this.record.facts;
  }

  /** True if `bst` might build different files under this artifact's key. */
  get isUnchecked(): boolean {
    return this.record.isUnchecked ?? false;
  }

  /**
   * True if this artifact, or one that was staged for it, was built in a kept build tree. A clean build may give other
   * files.
   */
  get isIncremental(): boolean {
    return this.record.isIncremental ?? false;
  }

  /** Undefined if the build failed or was incremental, or if the artifact came from a remote of `bst`. */
  get reuse(): ReuseRecord | undefined {
    return this.record.reuse;
  }

  /** The early-cutoff names of the artifact's build and of its jobs. */
  get cutoffNames(): string[] {
    const { build, jobs = [] } = this.record.reuse ?? {};
    return [...(build === undefined ? [] : [build]), ...jobs.map(({ name }) => name)];
  }

  readonly summary: () => ContentSummary = once(() => {
    const { files, publicData } = this.parts;
    return summaryOf(files, publicData ? this.store.blobs.read(publicData) : Buffer.alloc(0));
  });

  get messageDigest(): Digest {
    return this.record.message;
  }

  get files(): Tree {
    return this.store.tree(this.parts.files);
  }

  /** The public data as the build left it, which may differ from what the element declares. */
  readonly publicData: () => Mapping = once(() => {
    const { publicData } = this.parts;
    return publicData
      ? parseDocument(TextFile.decode({ name: 'public data' }, this.store.blobs.read(publicData)))
      : Mapping.EMPTY;
  });

  /** Every blob that another store needs to hold this artifact, each once. The folders in `known` are not opened. */
  blobs(known?: ReadonlySet<string>): Digest[] {
    const all = [...this.recordAndMessageBlobs(), ...this.metadata(), ...blobsOfTree(this.files, known)];
    return uniqueBlobs(all);
  }

  /** Adds all of the artifact's blobs to the caller's lease. Returns false if the store lacks any. */
  claim(): boolean {
    return this.blobs().every((blob) => this.store.blobs.claim(blob));
  }

  /** The blobs of the logs, public data, variables and environment, and of job outputs that are not among the files. */
  metadata(): Digest[] {
    return [...this.parts.metadata, ...(this.record.reuse?.blobs ?? [])];
  }

  /** An artifact from `bst` may have several logs. */
  get logs(): Digest[] {
    return this.parts.logs;
  }

  /** The blobs of the message, the record and the key inputs. */
  recordAndMessageBlobs(): Digest[] {
    return [this.record.message, ...this.recordBlobs()];
  }

  /** The blobs of the record and the key inputs, which `bst` does not use. */
  recordBlobs(): Digest[] {
    return [this.digest, ...(this.record.keyInputs ? [this.record.keyInputs] : [])];
  }

  /** Returns undefined if the artifact came from a remote of `bst`. */
  keyInputs(): unknown {
    return this.record.keyInputs && JSON.parse(this.store.blobs.read(this.record.keyInputs).toString());
  }

  /** Removes the refs to this artifact, except in `latest`. The next eviction removes its blobs. */
  unregister(): void {
    for (const key of Object.values(this.keys) as string[]) {
      if (this.store.peekRef('artifacts', key)?.hash === this.digest.hash) this.store.removeRef('artifacts', key);
    }
    this.store.removeRef('failures', this.keys.strong);
    this.forgetJobs();
  }

  /**
   * Removes the refs of its early-cutoff names, whichever artifact they point to now, so that the next equal build
   * runs.
   */
  forgetJobs(): void {
    for (const name of this.cutoffNames) this.store.removeRef('jobs', name);
  }

  /**
   * Writes the refs by which the artifact is found. A failed build is kept for its log, and never hides a success. A
   * private artifact gets no ref for its weak key, as it must not outlive the composite that it was built with.
   */
  register(withComposite = false): this {
    this.store.writeRef(this.succeeded ? 'artifacts' : 'failures', this.keys.strong, this.digest);
    if (this.succeeded) this.store.removeRef('failures', this.keys.strong);
    for (const name of this.cutoffNames) this.store.writeRef('jobs', name, this.digest);
    if (!this.succeeded) return this;
    if (!withComposite) this.store.writeRef('artifacts', this.keys.weak, this.digest);
    if (this.facts.buildSeconds !== undefined) this.rememberAsLatest(withComposite);
    return this;
  }

  /**
   * Records this artifact as the element's last build, for its build time and key inputs. Its files need not be in the
   * store.
   */
  rememberAsLatest(withComposite = false): void {
    this.store.writeRef('latest', latestKey(this.record.identity, withComposite), this.digest);
  }
}

function latestKey(identity: string, withComposite: boolean): string {
  return hashOfText(withComposite ? `${identity}\0with a composite` : identity);
}

function readRecord({ blobs }: Store, digest: Digest): ArtifactRecord {
  const record = JSON.parse(blobs.read(digest).toString()) as ArtifactRecord;
  const { message, keyInputs = message, reuse } = record;
  const digests = [message, keyInputs, ...(reuse?.blobs ?? []), ...(reuse?.jobs ?? []).map(({ output }) => output)];
  // A hash becomes a file name, and a record may come from a server.
  if (digests.every(({ hash }) => SHA256.test(hash))) return record;
  throw failure(DAMAGED, 'a stored record holds a malformed digest');
}
