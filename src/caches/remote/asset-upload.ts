import type { References } from '../../remote/assets.js';
import type { Digest } from '../../store/digest.js';
import { trafficFieldOf, type RemoteAsset } from './asset-names.js';
import type { Upload } from './pending-uploads.js';
import type { CacheServer, RemoteClients } from './server.js';

/** The content that an asset's URIs will point to. */
export interface AssetContent {
  readonly digest: Digest;
  readonly references: References;
  sendBlobs(storage: RemoteClients['storage']): Promise<void>;
  /** Runs for each index server, after that server has accepted the asset. */
  onIndexed?(clients: RemoteClients): Promise<void>;
}

export interface AssetRequest {
  readonly asset: RemoteAsset;
  /** The element's name, if the asset is an artifact. */
  readonly artifactOf?: string;
  readonly indexes: readonly CacheServer[];
  readonly storages: readonly CacheServer[];
  /** If false, an index that already has the asset is left as it is. */
  readonly replaces: boolean;
  /** Called for each try that has something to send. */
  content(): AssetContent;
}

/** Sends an asset's blobs to the storage servers, and then its URIs to the index servers. One server may be both. */
export class AssetUpload implements Upload {
  readonly artifactOf?: string;
  readonly servers: Set<CacheServer>;
  /** True once any index has the asset. */
  isIndexed = false;
  private hasSentBlobs = false;

  constructor(private readonly request: AssetRequest) {
    this.artifactOf = request.artifactOf;
    this.servers = new Set([...request.indexes, ...request.storages]);
  }

  async send(): Promise<void> {
    const { servers, request } = this;
    const { asset, indexes, storages } = request;
    if (!request.replaces) await this.skipIndexesThatHaveAsset();
    const lacking = indexes.filter((server) => servers.has(server));
    if (storages.length === 0 || (lacking.length === 0 && !this.hasSentBlobs)) servers.clear();
    if (![...servers].some((server) => server.isUsable('push'))) return;

    const content = request.content();
    const stored = await serversThatSucceed(storages, ({ storage }) => content.sendBlobs(storage));
    // No index may list the asset before some storage server has its blobs.
    if (stored.length === 0) return;
    this.hasSentBlobs = true;
    const indexed = await serversThatSucceed(lacking, async (clients) => {
      await clients.index.add(asset.type, [...new Set(asset.uris)], content.digest, content.references);
      await content.onIndexed?.(clients);
    });
    for (const server of indexed) server.remember(asset, content.digest);
    this.isIndexed ||= indexed.length > 0;
    for (const server of this.isIndexed ? servers : []) {
      const lacksBlobs = storages.includes(server) && !stored.includes(server);
      if (lacksBlobs || (lacking.includes(server) && !indexed.includes(server))) continue;
      servers.delete(server);
      server.counts.saved[trafficFieldOf(asset)]++;
    }
  }

  private async skipIndexesThatHaveAsset(): Promise<void> {
    const { asset, indexes } = this.request;
    const asked = indexes.filter((server) => this.servers.has(server));
    const answers = await Promise.all(asked.map((server) => server.lookUp(asset, { rechecksMiss: true })));
    for (const server of asked.filter((_, position) => answers[position])) {
      this.servers.delete(server);
      this.isIndexed = true;
    }
  }
}

async function serversThatSucceed(
  servers: readonly CacheServer[],
  work: (clients: RemoteClients) => Promise<void>,
): Promise<CacheServer[]> {
  const results = await Promise.all(
    servers.map((server) => server.use('push', (clients) => work(clients).then(() => server))),
  );
  return results.filter((server) => server !== undefined);
}
