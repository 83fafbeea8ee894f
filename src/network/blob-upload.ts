import type { Answer } from './answer.js';
import { AccessDenied, NetworkFault } from './faults.js';
import type { Request } from './http.js';
import type { Descriptor } from './oci.js';
import type { Repository } from './registry.js';
import { type NetworkSettings, Retries, type ServerHealth } from './retries.js';

const CHUNK_BYTES = { usual: 16 * 2 ** 20, least: 2 ** 18 };
const [TOO_LARGE, WRONG_RANGE] = [413, 416];
/** The spec names one status for each step. Registries send all of these. */
const ACCEPTED = [200, 201, 202, 204];

/** Gives a blob's bytes from `start` up to `end`. */
type ReadRange = (start: number, end: number) => Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface BlobContent extends Pick<Descriptor, 'digest' | 'size'> {
  /** Is not called for a blob that the registry mounts. */
  open(): Promise<ReadRange>;
}

/** An upload that the registry has begun. */
interface Session {
  location: URL;
  /** How many bytes the registry has. */
  offset: number;
  readonly leastChunkBytes: number;
}

/**
 * Uploads blobs to one repository. A large blob goes in chunks, so that it can go on after a fault. A registry that
 * refuses chunks gets each blob in one request, and one that limits the size of a request gets smaller chunks.
 */
export class BlobUploader {
  private chunkBytes = CHUNK_BYTES.usual;

  constructor(
    private readonly repository: Repository,
    private readonly settings: NetworkSettings,
    private readonly health: ServerHealth,
  ) {}

  /** A refusal counts as a no. Its answer has no body, and the upload that follows gets the registry's reason. */
  async isThere(digest: string): Promise<boolean> {
    const { status } = await this.repository.call(`blobs/${digest}`, [200, 400, 401, 403, 404, 405], {
      method: 'HEAD',
    });
    this.health.noteAnswer();
    return status === 200;
  }

  /** With `mountFrom`, the registry is first asked to take the blob from that repository of its own. */
  async upload(blob: BlobContent, mountFrom?: string): Promise<void> {
    let retries = new Retries(this.settings, this.health);
    let session: Session | undefined;
    let furthest = 0;
    for (let hasFailed = false; ; hasFailed = true) {
      const { chunkBytes } = this;
      try {
        // The answer to the last request may be all that was lost.
        if (hasFailed && (await this.isThere(blob.digest))) return;
        session =
          (session && (await this.resumed(session, blob))) ??
          (await this.begin(blob, hasFailed ? undefined : mountFrom));
        if (session) await this.sendRest(session, blob, chunkBytes);
        return;
      } catch (error) {
        if (!(error instanceof NetworkFault)) throw error;
        const hasAdvanced = session !== undefined && session.offset > furthest;
        furthest = Math.max(furthest, session?.offset ?? 0);
        if (hasAdvanced) retries = new Retries(this.settings, this.health);
        if (session && this.adaptTo(error, blob, session, chunkBytes, hasAdvanced))
          [session, furthest] = [undefined, 0];
        else await retries.pauseAfter(session ? asPassingIfSessionIsLost(error) : error);
      }
    }
  }

  /** Changes the size of requests after a refusal of one. False if no other size would help. */
  private adaptTo(
    fault: NetworkFault,
    { size }: BlobContent,
    { offset }: Session,
    usedBytes: number,
    hasAdvanced: boolean,
  ): boolean {
    if (fault.kind !== 'lasting' || fault instanceof AccessDenied || usedBytes === Infinity) return false;
    if (fault.status === TOO_LARGE) {
      const smaller = Math.floor(Math.min(usedBytes, size) / 2);
      // With all chunks taken, it is the whole blob that is too large.
      if (smaller < CHUNK_BYTES.least || offset === size) return false;
      this.chunkBytes = Math.min(this.chunkBytes, smaller);
      return true;
    }
    const canGoOn = hasAdvanced && (fault.status === WRONG_RANGE || fault.status === 404);
    if (size <= usedBytes || canGoOn) return false;
    this.chunkBytes = Infinity;
    return true;
  }

  /** Nothing if the registry has mounted the blob. */
  private async begin({ digest }: BlobContent, mountFrom?: string): Promise<Session | undefined> {
    const post = (query: string, statuses: number[]) =>
      this.repository.call(`blobs/uploads/${query}`, statuses, { method: 'POST', headers: { 'content-length': '0' } });
    const mounted = mountFrom && (await post(`?mount=${digest}&from=${mountFrom}`, [201, 202, 400, 401, 403, 404]));
    if (mounted && mounted.status === 201) return undefined;
    const answer = mounted && mounted.status === 202 ? mounted : await post('', ACCEPTED);
    const location = locationIn(answer);
    if (!location) throw new NetworkFault('it gave no address to upload to');
    return { location, offset: 0, leastChunkBytes: Number(answer.headers['oci-chunk-min-length']) || 0 };
  }

  /** The session as the registry has it after a fault. Nothing if the upload must start again. */
  private async resumed(session: Session, { size }: BlobContent): Promise<Session | undefined> {
    if (size <= this.chunkBytes) return undefined;
    const answer = await this.repository.call(session.location.href, [...ACCEPTED, 400, 401, 403, 404, 405, 416, 501]);
    // `0-0` stands for no bytes as well as for one.
    const last = Number(/^(?:bytes=)?0-(\d+)$/.exec(answer.headers.range ?? '')?.[1] ?? 0);
    if (answer.status >= 300 || last === 0 || last >= size) return undefined;
    return { ...session, location: locationIn(answer) ?? session.location, offset: last + 1 };
  }

  private async sendRest(session: Session, blob: BlobContent, chunkBytes: number): Promise<void> {
    const read = await blob.open();
    const step = Math.max(chunkBytes, session.leastChunkBytes);
    while ((blob.size > step || session.offset > 0) && session.offset < blob.size) {
      const [start, end] = [session.offset, Math.min(session.offset + step, blob.size)];
      const request = partOf(read, 'PATCH', start, end, { 'content-range': `${start}-${end - 1}` });
      const answer = await this.repository.call(session.location.href, ACCEPTED, request);
      this.health.noteAnswer();
      session.location = locationIn(answer) ?? session.location;
      session.offset = end;
    }
    // The registry's own part of the query must stay as it is written.
    const closing = new URL(session.location);
    closing.search += `${closing.search ? '&' : ''}digest=${blob.digest}`;
    await this.repository.call(closing.href, ACCEPTED, partOf(read, 'PUT', session.offset, blob.size));
  }
}

function partOf(read: ReadRange, method: string, start: number, end: number, more = {}): Request {
  const headers = { 'content-type': 'application/octet-stream', 'content-length': String(end - start), ...more };
  return { method, headers, body: () => (end > start ? read(start, end) : []) };
}

function locationIn({ headers: { location }, url }: Answer): URL | undefined {
  return location && URL.canParse(location, url.href) ? new URL(location, url) : undefined;
}

/** A registry may forget an upload, or have another part of it than the client thinks. */
function asPassingIfSessionIsLost(fault: NetworkFault): NetworkFault {
  return fault.status === 404 || fault.status === WRONG_RANGE ? new NetworkFault(fault.message, 'passing') : fault;
}
