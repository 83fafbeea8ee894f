import { diagnosticsOf } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { Mapping } from '../document/nodes.js';
import { parseDocument } from '../document/parse.js';
import { TextFile } from '../document/text-file.js';
import { once } from '../host/collections.js';
import { type ArtifactKeys, encodeArtifact, type MessageContent, partsOfMessage } from './artifact-message.js';
import { DAMAGED } from './blobs.js';
import { type Digest, hashOfText, SHA256, uniqueBlobs } from './digest.js';
import type { ArtifactFacts } from './facts.js';
import { ARTIFACT } from './messages.js';
import { decode } from './protobuf.js';
import { type ContentSummary, type ReuseRecord, summaryOf } from './reuse.js';
import type { RefTable, Store } from './store.js';
import { blobsOfTree } from './tree-paths.js';
import { type Tree } from './tree.js';

export interface ArtifactContent extends MessageContent {
  /** Names the element among all projects, whatever its key. */
  readonly identity: string;
  readonly facts: ArtifactFacts;
  /** What its key was made from, as JSON has it. */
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

/** A build's result in the store: BuildStream's `Artifact` message, wrapped in a record with our own facts. */
export class Artifact {
  readonly keys: ArtifactKeys;
  readonly succeeded: boolean;
  private readonly record: ArtifactRecord;
  private readonly parts: ReturnType<typeof partsOfMessage>;

  constructor(
    private readonly store: Store,
    /** Of the record. */
    readonly digest: Digest,
  ) {
    this.record = recordIn(store, digest);
    this.parts = partsOfMessage(store.blobs.read(this.record.message));
    ({ succeeded: this.succeeded, keys: this.keys } = this.parts);
  }

  /** The good build under a key, or else the last failed one. Earlier releases kept failures under `artifacts` too. */
  static find(store: Store, key: string): Artifact | undefined {
    const read = (table: RefTable) => {
      const digest = store.readRef(table, key);
      return digest && new Artifact(store, digest);
    };
    const artifact = read('artifacts');
    return artifact?.succeeded ? artifact : (read('failures') ?? artifact);
  }

  /** The last good build of an element, whatever its key was. With `isPrivate`, the last that a composite has changed. */
  static latest(store: Store, identity: string, isPrivate = false): Artifact | undefined {
    const digest = store.peekRef('latest', latestKey(identity, isPrivate));
    return digest && new Artifact(store, digest);
  }

  /** The artifact that has a build or a job of this name, if all of it is in the store. */
  static named(store: Store, name: string): Artifact | undefined {
    const digest = store.readRef('jobs', name);
    try {
      const artifact = digest && new Artifact(store, digest);
      return artifact?.names.includes(name) && artifact.claim() ? artifact : undefined;
    } catch (error) {
      // An earlier release does not know this table, and evicts the files without the ref.
      if (store.blobs.isDamaged || diagnosticsOf(error)[0]?.code !== DAMAGED) throw error;
      return undefined;
    }
  }

  /** The other blobs that the artifact of a record is opened from. */
  static describedBy(store: Store, record: Digest): Digest[] {
    const { message, keyInputs } = recordIn(store, record);
    return [message, ...(keyInputs ? [keyInputs] : [])];
  }

  /** No key finds it until it is registered. */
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

  /** Takes in a message from a remote, whose blobs are all in the store. */
  static adopt(store: Store, identity: string, message: Digest): Artifact {
    return Artifact.ofMessage(store, identity, message).register();
  }

  /** Wraps a message from a remote, whose folders are in the store. No key finds it until it is registered. */
  static ofMessage(store: Store, identity: string, message: Digest): Artifact {
    const { files } = partsOfMessage(store.blobs.read(message));
    return Artifact.of(store, { identity, message, facts: { bytes: store.tree(files).size } });
  }

  private static of(store: Store, record: ArtifactRecord): Artifact {
    return new Artifact(store, store.blobs.addBytes(Buffer.from(JSON.stringify(record))));
  }

  get identity(): string {
    return this.record.identity;
  }

  /** All that was staged to build it, in order. */
  get buildDependencies(): { identity: string; key: string }[] {
    const { buildDeps } = decode(ARTIFACT, this.store.blobs.read(this.record.message));
    return buildDeps.map((each) => ({ identity: `${each.projectName}/${each.elementName}`, key: each.cacheKey }));
  }

  get facts(): ArtifactFacts {
    return this.record.facts;
  }

  /** Whether `bst` might make other files under its key. */
  get isUnchecked(): boolean {
    return this.record.isUnchecked ?? false;
  }

  /** Whether it, or something that was staged for it, was built in a kept tree. A clean build may give other files. */
  get isIncremental(): boolean {
    return this.record.isIncremental ?? false;
  }

  /** Absent if it has failed, came from a remote of `bst`, or was not built clean. */
  get reuse(): ReuseRecord | undefined {
    return this.record.reuse;
  }

  /** Those of its build and its jobs. */
  get names(): string[] {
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

  /** As the build left it, which may differ from what the element declares. */
  readonly publicData: () => Mapping = once(() => {
    const { publicData } = this.parts;
    return publicData
      ? parseDocument(TextFile.decode({ name: 'public data' }, this.store.blobs.read(publicData)))
      : Mapping.EMPTY;
  });

  /** Every blob that another store needs to hold this artifact, each once. The folders in `known` are not opened. */
  blobs(known?: ReadonlySet<string>): Digest[] {
    const all = [...this.description(), ...this.metadata(), ...blobsOfTree(this.files, known)];
    return uniqueBlobs(all);
  }

  /** Puts all its blobs under the caller's lease. False if the store lacks one. */
  claim(): boolean {
    return this.blobs().every((blob) => this.store.blobs.claim(blob));
  }

  /** Its logs, public data, variables and environment, and what its jobs made beside its files. */
  metadata(): Digest[] {
    return [...this.parts.others, ...(this.record.reuse?.blobs ?? [])];
  }

  /** One from `bst` may have several. */
  get logs(): Digest[] {
    return this.parts.logs;
  }

  /** The message, and the blobs of our own around it. */
  description(): Digest[] {
    return [this.record.message, ...this.ownBlobs()];
  }

  /** Those that `bst` has no use for. */
  ownBlobs(): Digest[] {
    return [this.digest, ...(this.record.keyInputs ? [this.record.keyInputs] : [])];
  }

  /** Absent if it came from a remote of `bst`. */
  keyInputs(): unknown {
    return this.record.keyInputs && JSON.parse(this.store.blobs.read(this.record.keyInputs).toString());
  }

  /** Makes it unknown. Its blobs go with the next eviction. */
  unregister(): void {
    for (const key of Object.values(this.keys) as string[]) {
      if (this.store.peekRef('artifacts', key)?.hash === this.digest.hash) this.store.removeRef('artifacts', key);
    }
    this.store.removeRef('failures', this.keys.strong);
    this.forgetJobs();
  }

  /** Has the next build with the same inputs run, whichever artifact of the store has their names now. */
  forgetJobs(): void {
    for (const name of this.names) this.store.removeRef('jobs', name);
  }

  /**
   * Makes it known by its keys. A failure is kept for its log, and never hides a success. Only its exact key finds a
   * private one, which must not outlive the composite that it was built with.
   */
  register(isPrivate = false): this {
    this.store.writeRef(this.succeeded ? 'artifacts' : 'failures', this.keys.strong, this.digest);
    if (this.succeeded) this.store.removeRef('failures', this.keys.strong);
    for (const name of this.names) this.store.writeRef('jobs', name, this.digest);
    if (!this.succeeded) return this;
    if (!isPrivate) this.store.writeRef('artifacts', this.keys.weak, this.digest);
    if (this.facts.buildSeconds !== undefined) this.rememberAsLatest(isPrivate);
    return this;
  }

  /** For its time and its key's inputs. Its files need not be in the store. */
  rememberAsLatest(isPrivate = false): void {
    this.store.writeRef('latest', latestKey(this.record.identity, isPrivate), this.digest);
  }
}

function latestKey(identity: string, isPrivate: boolean): string {
  return hashOfText(isPrivate ? `${identity}\0with a composite` : identity);
}

function recordIn({ blobs }: Store, digest: Digest): ArtifactRecord {
  const record = JSON.parse(blobs.read(digest).toString()) as ArtifactRecord;
  const { message, keyInputs = message, reuse } = record;
  const digests = [message, keyInputs, ...(reuse?.blobs ?? []), ...(reuse?.jobs ?? []).map(({ output }) => output)];
  // A hash becomes a file name, and a record may come from a server.
  if (digests.every(({ hash }) => SHA256.test(hash))) return record;
  throw failure(DAMAGED, 'a stored record holds a malformed digest');
}
