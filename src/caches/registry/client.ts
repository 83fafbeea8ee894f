import { type BufferedResponse, faultOfResponse } from '../../network/buffered-response.js';
import { NetworkFault, NotFound } from '../../network/faults.js';
import { type Request, requestWithBody } from '../../network/http.js';
import { parseJsonObject } from '../../network/json.js';
import { ACCEPT_MANIFESTS, type Repository } from '../../network/registry.js';
import type { NetworkSettings } from '../../network/retries.js';
import { digestOf } from '../../store/digest.js';
import { DamagedEntry, type Descriptor, MEDIA_TYPES } from './format.js';
import { Retrier } from './retrier.js';

const TAGS_PER_PAGE = 1000;

/** The calls of the OCI distribution API that the cache uses. Each call is retried through a short outage. */
export class RegistryClient {
  readonly retrier: Retrier;

  constructor(
    private readonly repository: Repository,
    network: NetworkSettings,
  ) {
    this.retrier = new Retrier(network);
  }

  async hasManifest(tag: string): Promise<boolean> {
    const request = { method: 'HEAD', headers: ACCEPT_MANIFESTS };
    return (await this.call(`manifests/${tag}`, [200, 404], request)).status === 200;
  }

  async manifest(tag: string): Promise<Buffer | undefined> {
    const { status, body } = await this.call(`manifests/${tag}`, [200, 404], { headers: ACCEPT_MANIFESTS });
    return status === 200 ? body : undefined;
  }

  /** Throws `NotFound` if the registry lacks a layer that the manifest names. */
  async putManifest(tag: string, manifest: Buffer): Promise<void> {
    const answer = await this.call(
      `manifests/${tag}`,
      [201, 400, 404],
      requestWithBody('PUT', MEDIA_TYPES.manifest, manifest),
    );
    if (answer.status === 201) return;
    const fault = faultOfResponse(answer);
    throw answer.body.includes('BLOB_UNKNOWN') ? new NotFound(fault.message) : fault;
  }

  /** Deletes a manifest with all its tags. Returns false if the registry does not support deletion. */
  async deleteManifest(digest: string): Promise<boolean> {
    const { status } = await this.call(`manifests/${digest}`, [202, 404, 400, 405], { method: 'DELETE' });
    return status === 202 || status === 404;
  }

  async blob({ digest }: Descriptor): Promise<Buffer> {
    const { status, body } = await this.call(`blobs/${digest}`, [200, 404]);
    if (status === 404) throw new DamagedEntry(`the layer ${digest} is missing`);
    if (`sha256:${digestOf(body).hash}` !== digest) throw new DamagedEntry(`the layer ${digest} is damaged`);
    return body;
  }

  /** Uploads a blob. Returns false if the registry already had it. */
  putBlob({ digest }: Descriptor, bytes: Buffer): Promise<boolean> {
    // A retry starts a new upload session, since the registry may have dropped the failed session.
    return this.retrier.run(async () => {
      if ((await this.repository.call(`blobs/${digest}`, [200, 404], { method: 'HEAD' })).status === 200) return false;
      const { headers, url } = await this.repository.call('blobs/uploads/', [202], {
        method: 'POST',
        headers: { 'content-length': '0' },
      });
      if (!headers.location || !URL.canParse(headers.location, url.href))
        throw new NetworkFault('it gave no address to upload to');
      const address = new URL(headers.location, url);
      address.search += `${address.search ? '&' : ''}digest=${digest}`;
      const { status } = await this.repository.call(
        address.href,
        [201, 404],
        requestWithBody('PUT', 'application/octet-stream', bytes),
      );
      if (status === 404) throw new NetworkFault('it dropped an upload', 'passing');
      return true;
    });
  }

  async tags(): Promise<string[]> {
    const all = new Set<string>();
    for (let page: string | undefined = `tags/list?n=${TAGS_PER_PAGE}`; page !== undefined;) {
      const { status, headers, url, body }: BufferedResponse = await this.call(page, [200, 404]);
      const { tags = [] }: { tags?: string[] } = status === 200 ? parseJsonObject(body.toString()) : {};
      const known = all.size;
      for (const tag of tags) all.add(tag);
      const link = /<([^>]*)>;\s*rel="?next/.exec(String(headers.link))?.[1];
      // The `Link` header is optional, so after a full page without it, ask for the tags that follow the last.
      const more = tags.length === TAGS_PER_PAGE ? `tags/list?n=${TAGS_PER_PAGE}&last=${tags.at(-1) ?? ''}` : undefined;
      page = all.size === known ? undefined : link === undefined ? more : new URL(link, url).href;
    }
    return [...all];
  }

  private call(location: string, statuses: readonly number[], request?: Request): Promise<BufferedResponse> {
    return this.retrier.run(() => this.repository.call(location, statuses, request));
  }
}
