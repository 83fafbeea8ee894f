import type { Warn } from '../../diagnostics/diagnostic.js';
import type { Definition, ProjectFacts } from '../../elements/element.js';
import { identityOf } from '../../elements/scope.js';
import type { Graph } from '../../graph/graph.js';
import { allEnded, remembered } from '../../host/collections.js';
import { NotFound } from '../../network/faults.js';
import type { NetworkSettings } from '../../network/retries.js';
import type { UserConfig } from '../../project/user-config.js';
import { readRemoteSpec, type RemoteSpec } from '../../remote/spec.js';
import { alone, isDownloaded, keyOfSources, storedSources } from '../../sources/gather.js';
import type { ElementSource } from '../../sources/source.js';
import { partsOfMessage } from '../../store/artifact-message.js';
import { Artifact } from '../../store/artifact.js';
import { type Digest, uniqueBlobs } from '../../store/digest.js';
import { SOURCE } from '../../store/messages.js';
import { decode, encode } from '../../store/protobuf.js';
import { type ContentSummary, summaryOf } from '../../store/reuse.js';
import type { Store } from '../../store/store.js';
import { blobsOfTree } from '../../store/tree-paths.js';
import type { Tree } from '../../store/tree.js';
import type { Cache, CacheUse } from '../cache.js';
import { artifactAsset, countedAs, type RemoteAsset, sourceAsset, sourcesAsset } from './asset-names.js';
import { type AssetContent, AssetUpload } from './asset-upload.js';
import { type Content, type RemoteOptions, remotesFor } from './choice.js';
import { PendingUploads } from './pending-uploads.js';
import { Server, type Services } from './server.js';
import { StorageService } from './storage-service.js';

interface Remote {
  readonly spec: RemoteSpec;
  readonly server: Server;
}

/** BuildStream's artifact and source caches, under the names that `bst` uses. */
export class RemoteCaches implements Cache {
  /** If the user has one, blobs are read from it before a remote is asked for them. */
  readonly storageService?: StorageService;
  private readonly servers = new Map<string, Server>();
  private readonly remotes = new Map<ProjectFacts, Record<Content, Remote[]>>();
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

  /** A project that is not read whole yet has no remotes, so a junction comes from where it says. */
  expect({ projects }: Graph): void {
    for (const project of projects.filter(({ isComplete }) => isComplete)) {
      const remotesOf = (content: Content) =>
        remotesFor(project, content, this.options, this.config, this.warn).map((spec) => ({
          spec,
          server: this.serverFor(spec),
        }));
      this.remotes.set(project, { artifacts: remotesOf('artifacts'), 'source-caches': remotesOf('source-caches') });
    }
  }

  /** True if the element's project has both an index remote and a storage remote. One server may be both. */
  isConfigured({ project }: Definition, direction: 'pull' | 'push', content: Content = 'artifacts'): boolean {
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
      const parts = this.usableParts(digest, key);
      if (!parts) return undefined;
      if (!(await this.storageService?.download(parts.files, parts.others)))
        await allEnded([storage.receiveTree(parts.files), storage.receive(parts.others)]);
      return Artifact.adopt(store, identityOf(element), digest);
    });
  }

  async pullByName(element: Definition, name: string): Promise<Artifact | undefined> {
    const { store } = this;
    const asset = artifactAsset(element, name);
    const indexes = this.serversOf(element, asset, 'index', 'pull');
    const records = await Promise.all(indexes.map((server) => server.use('pull', ({ names }) => names.find(name))));
    const found = uniqueBlobs(records.filter((record) => record !== undefined));
    const { result, server } = await this.firstStored(element, asset, found, async (record, { storage }) => {
      await storage.receive([record]);
      await storage.receive(Artifact.describedBy(store, record));
      const artifact = new Artifact(store, record);
      if (!artifact.names.includes(name)) return undefined;
      await allEnded([storage.receiveTree(artifact.files.digest), storage.receive(artifact.metadata())]);
      return artifact;
    });
    if (server) server.counts.restored.artifacts++;
    return result;
  }

  async summary(element: Definition, key: string): Promise<ContentSummary | undefined> {
    const asset = artifactAsset(element, key);
    const read = async (message: Digest, { storage }: Services) => {
      await storage.receive([message]);
      const { files, publicData } = this.usableParts(message, key) ?? {};
      if (!files || !publicData) return undefined;
      await storage.receive([publicData]);
      return summaryOf(files, this.store.blobs.read(publicData));
    };
    const messages = await this.find(element, asset);
    return (await this.store.leases.during(() => this.firstStored(element, asset, messages, read))).result;
  }

  /** Like `pull`, for an artifact whose files are all on the storage service. They stay there, and it is not registered. */
  async pullWithoutFiles(element: Definition, key: string): Promise<Artifact | undefined> {
    const { storageService: service, store } = this;
    if (!service) return undefined;
    const own = await service.describe(key);
    if (own && (await service.downloadListing(own.files.digest, own.metadata()))) return own;
    for (const digest of await this.find(element, artifactAsset(element, key))) {
      const parts = await service.read(digest, () => this.usableParts(digest, key));
      if (parts && (await service.downloadListing(parts.files, parts.others)))
        return Artifact.ofMessage(store, identityOf(element), digest);
    }
    return undefined;
  }

  /** With `lacksFiles`, the files that a remote needs and the store lacks are read from the storage service. */
  async push(element: Definition, artifact: Artifact, isNew: boolean, lacksFiles = false): Promise<boolean> {
    // An equal key over other content would poison those who use `bst`.
    if (artifact.isUnchecked) return false;
    const asset = artifactAsset(element, artifact.keys.strong, artifact.keys.weak);
    return this.send(element, asset, isNew, () => {
      const { names } = artifact;
      // A name leads to our own record, which `bst` has no use for.
      const own = artifact.ownBlobs().map(({ hash }) => hash);
      const blobs = artifact.blobs().filter((blob) => names.length > 0 || !own.includes(blob.hash));
      return {
        digest: artifact.messageDigest,
        references: { blobs: artifact.metadata(), folders: [artifact.files.digest] },
        sendBlobs: (storage) => (lacksFiles ? this.relay(blobs, storage) : storage.send(blobs)),
        async onNamed(services) {
          await Promise.all(names.map((name) => services.names.add(name, artifact.digest)));
        },
      };
    });
  }

  async pullSources(element: Definition): Promise<void> {
    const { store } = this;
    const keep = async (sources: readonly ElementSource[], root: Digest, { storage }: Services) => {
      if (!(await this.storageService?.download(root))) await storage.receiveTree(root);
      store.writeRef('sources', keyOfSources(sources), root);
      return true;
    };
    const isWhole = await this.receive(element, sourcesAsset(element), async (digest, services) => {
      await services.storage.receive([digest]);
      return keep(element.sources, decode(SOURCE, store.blobs.read(digest)).files, services);
    });
    for (const source of isWhole ? [] : downloadsOf(element).filter((each) => !storedSources([each], store)))
      await this.receive(element, sourceAsset(source), (root, services) => keep([source], root, services));
  }

  async pushSources(element: Definition, tree: Tree): Promise<void> {
    if (!element.isUnchecked) await this.sendSources(element, tree, false);
  }

  /**
   * Sends an element's whole tree of sources, and each download by itself. True if an index has the whole tree in the
   * end. With `replaces`, it is sent even if an index knows its name, which restores blobs that a server has lost.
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

  /** What an artifact's message says, unless it is of another key or of a failed build, which `bst` pushes too. */
  private usableParts(message: Digest, key: string): ReturnType<typeof partsOfMessage> | undefined {
    const parts = partsOfMessage(this.store.blobs.read(message));
    return parts.succeeded && [parts.keys.strong, parts.keys.weak].includes(key) ? parts : undefined;
  }

  /** Sends a remote the blobs that it lacks, by way of the store. If it is the storage service too, it lacks none. */
  private async relay(blobs: readonly Digest[], storage: Services['storage']): Promise<void> {
    const missing = await storage.missing(blobs);
    if (!(await this.storageService?.downloadBlobs(missing)))
      throw new NotFound('the storage service cannot give the files to send');
    await storage.send(missing);
  }

  private serverFor(spec: RemoteSpec): Server {
    const identity = JSON.stringify([spec.url, spec.instanceName, spec.credentials]);
    return remembered(this.servers, identity, () => this.newServer(spec));
  }

  private newServer(spec: RemoteSpec): Server {
    return new Server(spec, this.store, this.settings, this.warn, this.pending);
  }

  private serversOf(
    { project }: Definition,
    { content }: RemoteAsset,
    role: 'index' | 'storage',
    direction: 'pull' | 'push',
  ): Server[] {
    const fitting = ({ spec }: Remote) => [role, 'all'].includes(spec.type) && (direction === 'pull' || spec.push);
    return [
      ...new Set(
        this.remotes
          .get(project)
          ?.[content].filter(fitting)
          .map(({ server }) => server),
      ),
    ];
  }

  /** What the indexes say a name stands for, in their order. */
  private async find(element: Definition, asset: RemoteAsset): Promise<Digest[]> {
    const indexes = this.serversOf(element, asset, 'index', 'pull');
    const answers = await Promise.all(indexes.map((server) => server.lookUp(asset)));
    return uniqueBlobs(answers.filter((digest) => digest !== undefined));
  }

  private async receive<T>(
    element: Definition,
    asset: RemoteAsset,
    work: (digest: Digest, services: Services) => Promise<T | undefined>,
  ): Promise<T | undefined> {
    const digests = await this.find(element, asset);
    const { result, server, isLost } = await this.firstStored(element, asset, digests, work);
    if (server) server.counts.restored[countedAs(asset)]++;
    if (isLost) for (const index of this.serversOf(element, asset, 'index', 'pull')) index.remember(asset, undefined);
    return result;
  }

  /** The first result that a storage server gives for one of the digests. */
  private async firstStored<T>(
    element: Definition,
    asset: RemoteAsset,
    digests: readonly Digest[],
    work: (digest: Digest, services: Services) => Promise<T | undefined>,
  ): Promise<{ result?: T; server?: Server; isLost?: boolean }> {
    let isLost = digests.length > 0;
    for (const digest of digests) {
      for (const server of this.serversOf(element, asset, 'storage', 'pull')) {
        const result = await server.use('pull', (services) => work(digest, services));
        if (result !== undefined) return { result, server };
        // A server that is out of use may still have the blobs when it is back.
        isLost &&= server.isUsable('pull');
      }
    }
    return { isLost };
  }

  /** Whether an index has it in the end. Unless `replaces`, one that knows the name is left as it is. */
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
    return upload.isNamed;
  }
}

/** The sources that are kept by themselves too. */
function downloadsOf({ sources }: Definition): ElementSource[] {
  return sources.filter((each) => isDownloaded(each) && !each.source?.rewrites).map(alone);
}
