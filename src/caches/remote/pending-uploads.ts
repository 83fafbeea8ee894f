import { mapLimited, once, sorted } from '../../host/collections.js';
import { isMissing } from '../../host/files.js';
import { isDamage } from '../../store/damage.js';

const UPLOADS_AT_ONCE = 8;

/** What retrying an upload needs from a `CacheServer`. */
interface UploadTarget {
  isUsable(direction: 'push'): boolean;
  probe(): Promise<void>;
}

/**
 * An artifact or a source tree that is being sent to servers. It holds digests and no trees, as it may wait for hours.
 */
export interface Upload {
  /** The element's name, if the upload is an artifact. */
  readonly artifactOf?: string;
  /** The servers that still lack the upload. `send` removes each server that has received it. */
  readonly servers: ReadonlySet<UploadTarget>;
  send(): Promise<void>;
}

/**
 * The uploads that have not reached all their servers. They are sent again when a server is back, and at the end of the
 * run.
 */
export class PendingUploads {
  private readonly uploads = new Map<string, Upload>();
  private retrying = Promise.resolve();

  constructor(private readonly signal?: AbortSignal) {}

  /** Sends an upload, and keeps it under `id` if a server still lacks it. */
  async send(id: string, upload: Upload): Promise<void> {
    try {
      await upload.send();
    } finally {
      if (upload.servers.size > 0) this.uploads.set(id, upload);
      else this.uploads.delete(id);
    }
  }

  /** Sends all pending uploads again, in the background. */
  readonly retry = (): void => {
    this.retrying = this.retrying.then(async () => {
      await mapLimited([...this.uploads], UPLOADS_AT_ONCE, ([id, upload]) => this.resend(id, upload));
    });
    // Avoids an unhandled rejection. `finish` throws the error.
    this.retrying.catch(() => undefined);
  };

  /** Probes each server that lacks an upload, and tries all pending uploads a last time. */
  readonly finish = once(async (): Promise<void> => {
    const servers = new Set([...this.uploads.values()].flatMap((upload) => [...upload.servers]));
    await Promise.all([...servers].map((server) => server.probe()));
    this.retry();
    await this.retrying;
  });

  /** The names of the elements whose artifacts the server lacks. */
  unsavedOn(server: UploadTarget): string[] {
    const lacking = [...this.uploads.values()].filter(({ servers }) => servers.has(server));
    return sorted(new Set(lacking.flatMap(({ artifactOf }) => artifactOf ?? [])));
  }

  private async resend(id: string, upload: Upload): Promise<void> {
    if (this.signal?.aborted || ![...upload.servers].some((server) => server.isUsable('push'))) return;
    await this.send(id, upload).catch((error: unknown) => {
      // The store may have evicted the blobs since the first try. The store is not damaged then, and the upload stays
      // unsaved.
      const isEvicted = isMissing(error) || isDamage(error);
      if (!isEvicted && !this.signal?.aborted) throw error;
    });
  }
}
