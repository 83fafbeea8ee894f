import { NotFound } from '../network/faults.js';
import type { Digest } from '../store/digest.js';
import { type Connection, requireOk } from './connection.js';
import { FETCH_BLOB, FETCH_DIRECTORY, PUSH_BLOB, PUSH_DIRECTORY } from './methods.js';

export type AssetType = 'Blob' | 'Directory';

/** What the server must keep for as long as it keeps an asset. */
export interface References {
  readonly blobs: readonly Digest[];
  readonly folders: readonly Digest[];
}

/** A client for the Remote Asset API, which maps URIs to digests. */
export class AssetIndex {
  constructor(private readonly connection: Connection) {}

  async find(type: AssetType, uri: string): Promise<Digest | undefined> {
    const { connection } = this;
    try {
      const method = type === 'Blob' ? FETCH_BLOB : FETCH_DIRECTORY;
      const response = await connection.call(method, { instanceName: connection.instanceName, uris: [uri] });
      requireOk(response.status);
      return response.blobDigest;
    } catch (error) {
      if (error instanceof NotFound) return undefined;
      throw error;
    }
  }

  async add(type: AssetType, uris: readonly string[], digest: Digest, { blobs, folders }: References): Promise<void> {
    await this.connection.call(type === 'Blob' ? PUSH_BLOB : PUSH_DIRECTORY, {
      instanceName: this.connection.instanceName,
      uris,
      blobDigest: digest,
      referencesBlobs: blobs,
      referencesDirectories: folders,
    });
  }
}
