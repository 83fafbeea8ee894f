// Pulls and pushes artifacts and sources from and to BuildStream's remote caches. Start with `RemoteCaches` below. A
// remote is an index, which maps URIs (asset-names.ts) to digests, or storage for blobs, or both. server.ts tracks one
// server's health, asset-upload.ts pushes one asset, and storage-service.ts implements `cache.storage-service`.
import type { Warn } from '../../diagnostics/diagnostic.js';
import type { Definition, ProjectFacts } from '../../elements/element.js';
import { identityOf } from '../../elements/scope.js';
import type { Graph } from '../../graph/graph.js';
import { awaitAllSettled, getOrCreate } from '../../host/collections.js';
import { NotFound } from '../../network/faults.js';
import type { NetworkSettings } from '../../network/retries.js';
import type { UserConfig } from '../../project/user-config.js';
import { readRemoteSpec, type RemoteSpec } from '../../remote/spec.js';
import { withoutDirectory, isDownloaded, sourcesTreeKey, storedSources } from '../../sources/gather.js';
import type { ElementSource } from '../../sources/source.js';
import { decodeArtifact } from '../../store/artifact-message.js';
import { Artifact } from '../../store/artifact.js';
import { type Digest, uniqueBlobs } from '../../store/digest.js';
import { SOURCE } from '../../store/messages.js';
import { decode, encode } from '../../store/protobuf.js';
import { type ContentSummary, summaryOf } from '../../store/reuse.js';
import type { Store } from '../../store/store.js';
import { blobsOfTree } from '../../store/tree-paths.js';
import type { Tree } from '../../store/tree.js';
import type { Cache, CacheUse } from '../cache.js';
import { artifactAsset, trafficFieldOf, type RemoteAsset, sourceAsset, sourcesAsset } from './asset-names.js';
import { type AssetContent, AssetUpload } from './asset-upload.js';
import { PendingUploads } from './pending-uploads.js';
import { type CacheKind, type RemoteOptions, remotesFor } from './remote-selection.js';
import { CacheServer, type RemoteClients } from './server.js';
import { StorageService } from './storage-service.js';

interface Remote {
  readonly spec: RemoteSpec;
  readonly server: CacheServer;
}

/** BuildStream's artifact and source caches, under the names that `bst` uses. */
export class RemoteCaches implements Cache {
  /** If the user has configured a storage service, blobs are read from it before a remote is asked for them. */
  readonly storageService?: StorageService;
  private readonly servers = new Map<string, CacheServer>();
  private readonly remotes = new Map<ProjectFacts, Record<CacheKind, Remote[]>>();
  private readonly pending: PendingUploads;

  constructor(
    private readonly store: Store,
    private readonly options: RemoteOptions,
    private readonly config: UserConfig,
    private readonly settings: NetworkSettings,
    private readonly warn: Warn,
  ) {
    this.pending = new PendingUploads(settings.signal);
    const node = config.document.mapping('cache').mapping('storage-service');
    if (node.entries.size === 0) return;
    const spec = readRemoteSpec(node, process.cwd());
    this.storageService = new StorageService(spec, this.newServer(spec), store, this.pending);
  }

  /**
   * Sets up each project's remotes. A project that is not fully loaded gets none, so a junction is fetched from
   * upstream.
   */
  setGraph({ projects }: Graph): void {
    for (const project of projects.filter(({ isFullyLoaded }) => isFullyLoaded)) {
      const remotesOf = (content: CacheKind) =>
        remotesFor(project, content, this.options, this.config, this.warn).map((spec) => ({
          spec,
          server: this.serverFor(spec),
        }));
      this.remotes.set(project, { artifacts: remotesOf('artifacts'), 'source-caches': remotesOf('source-caches') });
    }
  }

  /** True if the element's project has both an index remote and a storage remote. One server may be both. */
  isConfigured({ project }: Definition, direction: 'pull' | 'push', content: CacheKind = 'artifacts'): boolean {
    const remotes = this.remotes.get(project)?.[content] ?? [];
    const types = remotes.flatMap(({ spec }) => (direction === 'pull' || spec.push ? spec.type : []));
    return types.includes('all') || (types.includes('index') && types.includes('storage'));
  }

  async has(element: Definition, key: string): Promise<boolean> {
    return (await this.find(element, artifactAsset(element, key))).length > 0;
  }

  pull(element: Definition, key: string): Promise<Artifact | undefined> {
    const { store } = this;
    return this.receive(element, artifactAsset(element, key), async (digest, { storage }) => {
      await storage.receive([digest]);
      const parts = this.decodeIfUsable(digest, key);
      if (!parts) return undefined;
      if (!(await this.storageService?.download(parts.files, parts.metadata)))
        await awaitAllSettled([storage.receiveTree(parts.files), storage.receive(parts.metadata)]);
      return Artifact.importMessage(store, identityOf(element), digest);
    });
  }

  async pullByName(element: Definition, name: string): Promise<Artifact | undefined> {
    const { store } = this;
    const asset = artifactAsset(element, name);
    const indexes = this.serversOf(element, asset, 'index', 'pull');
    const records = await Promise.all(
      indexes.map((server) => server.use('pull', ({ cutoffNames }) => cutoffNames.find(name))),
    );
    const found = uniqueBlobs(records.filter((record) => record !== undefined));
    const { result, server } = await this.tryStorageServers(element, asset, found, async (record, { storage }) => {
      await storage.receive([record]);
      await storage.receive(Artifact.blobsNamedByRecord(store, record));
      const artifact = new Artifact(store, record);
      if (!artifact.cutoffNames.includes(name)) return undefined;
      await awaitAllSettled([storage.receiveTree(artifact.files.digest), storage.receive(artifact.metadata())]);
      return artifact;
    });
    if (server) server.counts.restored.artifacts++;
    return result;
  }

  async summary(element: Definition, key: string): Promise<ContentSummary | undefined> {
    const asset = artifactAsset(element, key);
    const read = async (message: Digest, { storage }: RemoteClients) => {
      await storage.receive([message]);
      const { files, publicData } = this.decodeIfUsable(message, key) ?? {};
      if (!files || !publicData) return undefined;
      await storage.receive([publicData]);
      return summaryOf(files, this.store.blobs.read(publicData));
    };
    const messages = await this.find(element, asset);
    return (await this.store.leases.during(() => this.tryStorageServers(element, asset, messages, read))).result;
  }

  /**
   * Like `pull`, if the storage service has all of the artifact's files. The files stay there, and the artifact is not
   * registered.
   */
  async pullWithoutFiles(element: Definition, key: string): Promise<Artifact | undefined> {
    const { storageService: service, store } = this;
    if (!service) return undefined;
    const own = await service.downloadRecord(key);
    if (own && (await service.downloadListing(own.files.digest, own.metadata()))) return own;
    for (const digest of await this.find(element, artifactAsset(element, key))) {
      const parts = await service.read(digest, () => this.decodeIfUsable(digest, key));
      if (parts && (await service.downloadListing(parts.files, parts.metadata)))
        return Artifact.fromMessage(store, identityOf(element), digest);
    }
    return undefined;
  }

  /** With `lacksFiles`, the files that a remote needs and the store lacks are read from the storage service. */
  async push(element: Definition, artifact: Artifact, isNew: boolean, lacksFiles = false): Promise<boolean> {
    // `bst` might build other files under this key, and its users must not get ours instead.
    if (artifact.isUnchecked) return false;
    const asset = artifactAsset(element, artifact.keys.strong, artifact.keys.weak);
    return this.send(element, asset, isNew, () => {
      const { cutoffNames: names } = artifact;
      // Only early-cutoff names lead to the record, so an artifact with no such name is sent without the record.
      const own = artifact.recordBlobs().map(({ hash }) => hash);
      const blobs = artifact.blobs().filter((blob) => names.length > 0 || !own.includes(blob.hash));
      return {
        digest: artifact.messageDigest,
        references: { blobs: artifact.metadata(), folders: [artifact.files.digest] },
        sendBlobs: (storage) => (lacksFiles ? this.copyFromStorageService(blobs, storage) : storage.send(blobs)),
        async onIndexed(clients) {
          await Promise.all(names.map((name) => clients.cutoffNames.add(name, artifact.digest)));
        },
      };
    });
  }

  async pullSources(element: Definition): Promise<void> {
    const { store } = this;
    const keep = async (sources: readonly ElementSource[], root: Digest, { storage }: RemoteClients) => {
      if (!(await this.storageService?.download(root))) await storage.receiveTree(root);
      store.writeRef('sources', sourcesTreeKey(sources), root);
      return true;
    };
    const isComplete = await this.receive(element, sourcesAsset(element), async (digest, clients) => {
      await clients.storage.receive([digest]);
      return keep(element.sources, decode(SOURCE, store.blobs.read(digest)).files, clients);
    });
    for (const source of isComplete ? [] : downloadsOf(element).filter((each) => !storedSources([each], store)))
      await this.receive(element, sourceAsset(source), (root, clients) => keep([source], root, clients));
  }

  async pushSources(element: Definition, tree: Tree): Promise<void> {
    if (!element.isUnchecked) await this.sendSources(element, tree, false);
  }

  /**
   * Sends an element's whole source tree, and each downloaded source by itself. Returns true if an index has the whole
   * tree afterwards. With `replaces`, sources are sent even if an index lists them, which restores blobs that a server
   * has lost.
   */
  async sendSources(element: Definition, tree: Tree, replaces: boolean): Promise<boolean> {
    const { store } = this;
    const contentOf = (root: Digest, message?: Digest): AssetContent => ({
      digest: message ?? root,
      references: { blobs: [], folders: message ? [root] : [] },
      sendBlobs: (storage) => storage.send([...blobsOfTree(store.tree(root)), ...(message ? [message] : [])]),
    });
    const whole = tree.digest;
    const message = () => store.blobs.addBytes(encode(SOURCE, { files: whole }));
    const isThere = await this.send(element, sourcesAsset(element), replaces, () => contentOf(whole, message()));
    for (const source of downloadsOf(element)) {
      const own = storedSources([source], store)?.digest;
      if (own) await this.send(element, sourceAsset(source), replaces, () => contentOf(own));
    }
    return isThere;
  }

  async finish(): Promise<CacheUse[]> {
    return (await Promise.all([...this.servers.values()].map((server) => server.finish()))).flat();
  }

  /**
   * Decodes an artifact's message. Returns undefined if it is for another key, or for a failed build, which `bst`
   * pushes too.
   */
  private decodeIfUsable(message: Digest, key: string): ReturnType<typeof decodeArtifact> | undefined {
    const parts = decodeArtifact(this.store.blobs.read(message));
    return parts.succeeded && [parts.keys.strong, parts.keys.weak].includes(key) ? parts : undefined;
  }

  /**
   * Copies the blobs that a remote lacks from the storage service, through the store. If both are one server, it lacks
   * none.
   */
  private async copyFromStorageService(blobs: readonly Digest[], storage: RemoteClients['storage']): Promise<void> {
    const missing = await storage.missing(blobs);
    if (!(await this.storageService?.downloadBlobs(missing)))
      throw new NotFound('the storage service cannot give the files to send');
    await storage.send(missing);
  }

  private serverFor(spec: RemoteSpec): CacheServer {
    const identity = JSON.stringify([spec.url, spec.instanceName, spec.credentials]);
    return getOrCreate(this.servers, identity, () => this.newServer(spec));
  }

  private newServer(spec: RemoteSpec): CacheServer {
    return new CacheServer(spec, this.store, this.settings, this.warn, this.pending);
  }

  private serversOf(
    { project }: Definition,
    { content }: RemoteAsset,
    role: 'index' | 'storage',
    direction: 'pull' | 'push',
  ): CacheServer[] {
    const matches = ({ spec }: Remote) => [role, 'all'].includes(spec.type) && (direction === 'pull' || spec.push);
    return [
      ...new Set(
        this.remotes
          .get(project)
          ?.[content].filter(matches)
          .map(({ server }) => server),
      ),
    ];
  }

  /** Returns the distinct digests that the index servers have for an asset, in the order of the servers. */
  private async find(element: Definition, asset: RemoteAsset): Promise<Digest[]> {
    const indexes = this.serversOf(element, asset, 'index', 'pull');
    const answers = await Promise.all(indexes.map((server) => server.lookUp(asset)));
    return uniqueBlobs(answers.filter((digest) => digest !== undefined));
  }

  private async receive<T>(
    element: Definition,
    asset: RemoteAsset,
    work: (digest: Digest, clients: RemoteClients) => Promise<T | undefined>,
  ): Promise<T | undefined> {
    const digests = await this.find(element, asset);
    const { result, server, isLost } = await this.tryStorageServers(element, asset, digests, work);
    if (server) server.counts.restored[trafficFieldOf(asset)]++;
    if (isLost) for (const index of this.serversOf(element, asset, 'index', 'pull')) index.remember(asset, undefined);
    return result;
  }

  /**
   * Tries `work` for each digest on each storage server, and returns the first result. `isLost` is true if an index
   * listed the asset, and every storage server was reachable but gave no result.
   */
  private async tryStorageServers<T>(
    element: Definition,
    asset: RemoteAsset,
    digests: readonly Digest[],
    work: (digest: Digest, clients: RemoteClients) => Promise<T | undefined>,
  ): Promise<{ result?: T; server?: CacheServer; isLost?: boolean }> {
    let isLost = digests.length > 0;
    for (const digest of digests) {
      for (const server of this.serversOf(element, asset, 'storage', 'pull')) {
        const result = await server.use('pull', (clients) => work(digest, clients));
        if (result !== undefined) return { result, server };
        // A server that is down may still have the blobs when it is back.
        isLost &&= server.isUsable('pull');
      }
    }
    return { isLost };
  }

  /**
   * Returns true if an index has the asset afterwards. Unless `replaces` is set, an index that has it already is left
   * as it is.
   */
  private async send(
    element: Definition,
    asset: RemoteAsset,
    replaces: boolean,
    content: () => AssetContent,
  ): Promise<boolean> {
    const upload = new AssetUpload({
      asset,
      artifactOf: asset.content === 'artifacts' ? element.name : undefined,
      indexes: this.serversOf(element, asset, 'index', 'push'),
      storages: this.serversOf(element, asset, 'storage', 'push'),
      replaces,
      content,
    });
    await this.pending.send(asset.uris[0], upload);
    return upload.isIndexed;
  }
}

/** Returns the element's sources that remotes also keep as assets of their own. */
function downloadsOf({ sources }: Definition): ElementSource[] {
  return sources.filter((each) => isDownloaded(each) && !each.source?.rewrites).map(withoutDirectory);
}
