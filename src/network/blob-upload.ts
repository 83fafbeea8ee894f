import type { BufferedResponse } from './buffered-response.js';
import { AccessDenied, NetworkFault } from './faults.js';
import type { Request } from './http.js';
import type { Descriptor } from './oci.js';
import type { Repository } from './registry.js';
import { type NetworkSettings, Retries, type ServerHealth } from './retries.js';

const CHUNK_BYTES = { initial: 16 * 2 ** 20, min: 2 ** 18 };
const [TOO_LARGE, WRONG_RANGE] = [413, 416];
/** The spec names one success status for each step of an upload, but real registries send any of these. */
const ACCEPTED = [200, 201, 202, 204];

/** Reads a blob's bytes from `start` up to, but not including, `end`. */
type ReadRange = (start: number, end: number) => Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface BlobContent extends Pick<Descriptor, 'digest' | 'size'> {
  /** Opens the blob for reading. Not called if the registry mounts the blob from another repository. */
  open(): Promise<ReadRange>;
}

/** An upload in progress. */
interface Session {
  location: URL;
  /** How many bytes the registry has received. */
  offset: number;
  readonly minChunkBytes: number;
}

/**
 * Uploads blobs to one repository. A large blob is sent in chunks, so that its upload can resume after a fault. If the
 * registry refuses chunks, each blob is sent in one request. If it limits the size of requests, the chunks shrink.
 */
export class BlobUploader {
  private chunkBytes = CHUNK_BYTES.initial;

  constructor(
    private readonly repository: Repository,
    private readonly settings: NetworkSettings,
    private readonly health: ServerHealth,
  ) {}

  /**
   * True if the repository has the blob. A refusal gives false: a response to HEAD has no body, so only the upload that
   * follows can report the registry's reason.
   */
  async hasBlob(digest: string): Promise<boolean> {
    const { status } = await this.repository.call(`blobs/${digest}`, [200, 400, 401, 403, 404, 405], {
      method: 'HEAD',
    });
    this.health.noteAnswer();
    return status === 200;
  }

  /** Uploads a blob. With `mountFrom`, first asks the registry to mount it from that repository instead. */
  async upload(blob: BlobContent, mountFrom?: string): Promise<void> {
    let retries = new Retries(this.settings, this.health);
    let session: Session | undefined;
    let furthest = 0;
    for (let hasFailed = false; ; hasFailed = true) {
      const { chunkBytes } = this;
      try {
        // The upload may have succeeded with only its last response lost.
        if (hasFailed && (await this.hasBlob(blob.digest))) return;
        session =
          (session && (await this.resume(session, blob))) ??
          (await this.begin(blob, hasFailed ? undefined : mountFrom));
        if (session) await this.sendRest(session, blob, chunkBytes);
        return;
      } catch (error) {
        if (!(error instanceof NetworkFault)) throw error;
        const hasAdvanced = session !== undefined && session.offset > furthest;
        furthest = Math.max(furthest, session?.offset ?? 0);
        if (hasAdvanced) retries = new Retries(this.settings, this.health);
        if (session && this.adaptChunkSize(error, blob, session, chunkBytes, hasAdvanced))
          [session, furthest] = [undefined, 0];
        else await retries.pauseAfter(session ? asPassingIfSessionIsLost(error) : error);
      }
    }
  }

  /** Changes the chunk size after the registry has refused a request. Returns false if no other size would help. */
  private adaptChunkSize(
    fault: NetworkFault,
    { size }: BlobContent,
    { offset }: Session,
    usedBytes: number,
    hasAdvanced: boolean,
  ): boolean {
    if (fault.kind !== 'lasting' || fault instanceof AccessDenied || usedBytes === Infinity) return false;
    if (fault.status === TOO_LARGE) {
      const smaller = Math.floor(Math.min(usedBytes, size) / 2);
      // If the registry accepted every chunk, then the blob as a whole is too large.
      if (smaller < CHUNK_BYTES.min || offset === size) return false;
      this.chunkBytes = Math.min(this.chunkBytes, smaller);
      return true;
    }
    const canResume = hasAdvanced && (fault.status === WRONG_RANGE || fault.status === 404);
    if (size <= usedBytes || canResume) return false;
    this.chunkBytes = Infinity;
    return true;
  }

  /** Starts an upload. Returns undefined if the registry mounted the blob instead. */
  private async begin({ digest }: BlobContent, mountFrom?: string): Promise<Session | undefined> {
    const post = (query: string, statuses: number[]) =>
      this.repository.call(`blobs/uploads/${query}`, statuses, { method: 'POST', headers: { 'content-length': '0' } });
    const mounted = mountFrom && (await post(`?mount=${digest}&from=${mountFrom}`, [201, 202, 400, 401, 403, 404]));
    if (mounted && mounted.status === 201) return undefined;
    const response = mounted && mounted.status === 202 ? mounted : await post('', ACCEPTED);
    const location = locationIn(response);
    if (!location) throw new NetworkFault('it gave no address to upload to');
    return { location, offset: 0, minChunkBytes: Number(response.headers['oci-chunk-min-length']) || 0 };
  }

  /** Asks the registry how far an upload got before a fault. Returns undefined if the upload must start again. */
  private async resume(session: Session, { size }: BlobContent): Promise<Session | undefined> {
    if (size <= this.chunkBytes) return undefined;
    const response = await this.repository.call(session.location.href, [
      ...ACCEPTED,
      400,
      401,
      403,
      404,
      405,
      416,
      501,
    ]);
    // The range `0-0` can mean no bytes or one byte, so the upload starts again.
    const last = Number(/^(?:bytes=)?0-(\d+)$/.exec(response.headers.range ?? '')?.[1] ?? 0);
    if (response.status >= 300 || last === 0 || last >= size) return undefined;
    return { ...session, location: locationIn(response) ?? session.location, offset: last + 1 };
  }

  private async sendRest(session: Session, blob: BlobContent, chunkBytes: number): Promise<void> {
    const read = await blob.open();
    const step = Math.max(chunkBytes, session.minChunkBytes);
    while ((blob.size > step || session.offset > 0) && session.offset < blob.size) {
      const [start, end] = [session.offset, Math.min(session.offset + step, blob.size)];
      const request = rangeRequest(read, 'PATCH', start, end, { 'content-range': `${start}-${end - 1}` });
      const response = await this.repository.call(session.location.href, ACCEPTED, request);
      this.health.noteAnswer();
      session.location = locationIn(response) ?? session.location;
      session.offset = end;
    }
    // Append to the query as text, because the registry's own parameters must not be re-encoded.
    const closing = new URL(session.location);
    closing.search += `${closing.search ? '&' : ''}digest=${blob.digest}`;
    await this.repository.call(closing.href, ACCEPTED, rangeRequest(read, 'PUT', session.offset, blob.size));
  }
}

function rangeRequest(read: ReadRange, method: string, start: number, end: number, extraHeaders = {}): Request {
  const headers = {
    'content-type': 'application/octet-stream',
    'content-length': String(end - start),
    ...extraHeaders,
  };
  return { method, headers, body: () => (end > start ? read(start, end) : []) };
}

function locationIn({ headers: { location }, url }: BufferedResponse): URL | undefined {
  return location && URL.canParse(location, url.href) ? new URL(location, url) : undefined;
}

/** Makes a fault retryable if the registry has forgotten the upload, or disagrees about its offset. */
function asPassingIfSessionIsLost(fault: NetworkFault): NetworkFault {
  return fault.status === 404 || fault.status === WRONG_RANGE ? new NetworkFault(fault.message, 'passing') : fault;
}
