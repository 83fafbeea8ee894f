import fs from 'node:fs';
import { failure } from '../../diagnostics/diagnostic.js';
import { formatBytes } from '../../diagnostics/wording.js';
import { jobLoginAt } from '../../github/runner.js';
import { once } from '../../host/collections.js';
import { type BlobContent, BlobUploader } from '../../network/blob-upload.js';
import { type BufferedResponse, readResponse } from '../../network/buffered-response.js';
import { AccessDenied, NetworkFault } from '../../network/faults.js';
import { inChunks, type Request, requestWithBody } from '../../network/http.js';
import type { ImageName } from '../../network/image-name.js';
import { parseJsonObject } from '../../network/json.js';
import { loginFor } from '../../network/netrc.js';
import { type Descriptor, descriptorOf, type Manifest, parseManifest } from '../../network/oci.js';
import { ACCEPT_MANIFESTS, Repository } from '../../network/registry.js';
import { type NetworkSettings, ServerHealth, withRetries } from '../../network/retries.js';
import { storedLogin } from '../../network/stored-logins.js';
import type { RegistryAccess } from '../publication.js';

/** The largest layer that each registry accepts, where its documentation gives a limit. */
const MAX_LAYER_BYTES: Readonly<Record<string, number>> = { 'ghcr.io': 10 * 2 ** 30 };

/** One repository of a registry, as publishing uses it. Each call is retried after a transient fault. */
export class RemoteRepository {
  hasSentBlobs = false;
  private readonly repository: Repository;
  private readonly uploader: BlobUploader;
  private readonly health = new ServerHealth();

  /** The caller must make sure that `registryLogin` is meant for this registry. See `credentialsFor`. */
  constructor(
    readonly name: ImageName,
    private readonly network: NetworkSettings,
    { registryLogin, githubToken = process.env.GITHUB_TOKEN }: RegistryAccess,
    toPush = true,
  ) {
    const login =
      registryLogin ??
      storedLogin(name) ??
      loginFor(new URL(name.address)) ??
      jobLoginAt(name.registry, githubToken, process.env);
    this.repository = new Repository(name.address, network, { login, toPush });
    this.uploader = new BlobUploader(this.repository, network, this.health);
  }

  /** Returns undefined if the registry has no such manifest. */
  async manifest(reference: string): Promise<Manifest | undefined> {
    const { status, headers, body } = await this.call(`manifests/${reference}`, [200, 404], {
      headers: ACCEPT_MANIFESTS,
    });
    if (status === 404) return undefined;
    const manifest = parseManifest(body, headers['content-type']?.split(';')[0]);
    if (reference.startsWith('sha256:') && manifest.descriptor.digest !== reference)
      throw new NetworkFault(`it sent other content for the manifest ${reference}`);
    return manifest;
  }

  /**
   * Like `manifest`, but also returns undefined if the registry refuses, since a login may be allowed only to push. For
   * lookups that merely save uploads.
   */
  manifestIfReadable(reference: string): Promise<Manifest | undefined> {
    return this.manifest(reference).catch(ignoreUnlessUnreachable);
  }

  /**
   * Returns the digest of the manifest's `subject` if the registry has recorded it, which shows that it has the
   * referrers API.
   */
  async putManifest(reference: string, { descriptor, bytes }: Manifest): Promise<string | undefined> {
    try {
      const request = requestWithBody('PUT', descriptor.mediaType, bytes);
      const { headers } = await this.call(`manifests/${reference}`, [200, 201, 202], request);
      const stored = String(headers['docker-content-digest'] ?? '');
      if (/^sha256:[0-9a-f]{64}$/.test(stored) && stored !== descriptor.digest)
        throw new NetworkFault(`it has changed the manifest ${descriptor.digest} into ${stored}`);
      return headers['oci-subject']?.toString();
    } catch (error) {
      // If the first attempt set an immutable tag and its response was lost, the retry is refused. That is a success.
      const isRefusal = error instanceof NetworkFault && error.kind === 'lasting';
      if (isRefusal && (await this.manifestIfReadable(reference))?.descriptor.digest === descriptor.digest)
        return undefined;
      throw error;
    }
  }

  /** Returns the first page of tags, or an empty list if the registry does not list them. */
  async firstPageOfTags(): Promise<string[]> {
    const read = async (): Promise<{ tags?: unknown }> =>
      parseJsonObject((await this.call('tags/list?n=1000', [200])).body.toString());
    const { tags } = (await read().catch(ignoreUnlessUnreachable)) ?? {};
    return Array.isArray(tags)
      ? tags.filter((tag): tag is string => typeof tag === 'string' && /^\w[\w.-]*$/.test(tag))
      : [];
  }

  hasBlob({ digest }: Pick<Descriptor, 'digest'>): Promise<boolean> {
    return this.retried(() => this.uploader.hasBlob(digest));
  }

  /** Reads a small blob, such as an image's configuration, into memory. */
  async readBlob({ digest }: Descriptor): Promise<Buffer> {
    return (await this.call(`blobs/${digest}`, [200])).body;
  }

  downloadBlob({ digest }: Descriptor, file: string): Promise<void> {
    return this.retried(async () => {
      const response = await this.repository.send(`blobs/${digest}`);
      if (response.status !== 200) await readResponse(response, []);
      await fs.promises.writeFile(file, response.body);
    });
  }

  /** Uploads a blob unless the registry has it. */
  async putBlob(blob: BlobContent, mountFrom?: string): Promise<void> {
    if (await this.hasBlob(blob)) return;
    this.refuseIfTooLarge(blob);
    await this.uploader.upload(blob, mountFrom);
    this.hasSentBlobs = true;
  }

  async putBytes(mediaType: string, bytes: Buffer): Promise<Descriptor> {
    const descriptor = descriptorOf(mediaType, bytes);
    await this.putBlob({
      ...descriptor,
      open: () => Promise.resolve((start, end) => inChunks(bytes.subarray(start, end))),
    });
    return descriptor;
  }

  refuseIfTooLarge({ digest, size }: Pick<Descriptor, 'digest' | 'size'>): void {
    const { registry } = this.name;
    const max = Object.hasOwn(MAX_LAYER_BYTES, registry) ? MAX_LAYER_BYTES[registry] : undefined;
    if (max === undefined || size <= max) return;
    const message = `the layer ${digest} has ${formatBytes(size)}, and ${registry} takes at most ${formatBytes(max)}`;
    throw failure('publish-failed', message, { hint: 'cut the image into more layers' });
  }

  private call(location: string, statuses: readonly number[], request?: Request): Promise<BufferedResponse> {
    return this.retried(() => this.repository.call(location, statuses, request));
  }

  private async retried<T>(attempt: () => Promise<T>): Promise<T> {
    const result = await withRetries(this.network, attempt, this.health);
    this.health.noteAnswer();
    return result;
  }
}

/** Wraps a blob whose bytes are in a file. `file` is called only if the registry needs the bytes. */
export function blobInFile({ digest, size }: Descriptor, file: () => Promise<string>): BlobContent {
  const open = async (): ReturnType<BlobContent['open']> => {
    const path = await file();
    return (start, end) => fs.createReadStream(path, { start, end: end - 1, highWaterMark: 2 ** 18 });
  };
  return { digest, size, open: once(open) };
}

/**
 * The error handler for an optional lookup. It ignores a refusal or an error response, and rethrows if the registry
 * cannot be reached.
 */
function ignoreUnlessUnreachable(error: unknown): undefined {
  if (error instanceof NetworkFault && (error.kind === 'lasting' || error.status !== undefined)) return undefined;
  throw error;
}

/** Turns a `NetworkFault` into a `publish-failed` error that names the operation. Returns any other error unchanged. */
export function asPublishFailure(error: unknown, verb: 'push to' | 'read', name: string): unknown {
  if (!(error instanceof NetworkFault)) return error;
  const hint = error instanceof AccessDenied ? `give a login that may ${verb} it` : undefined;
  return failure('publish-failed', `cannot ${verb} ${name}: ${error.message}`, { hint });
}
