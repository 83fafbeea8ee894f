import os from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { RateLimit } from './rate-limit.js';
import { runWorker, type WorkerAnswer, type WorkerLimits, type WorkerTask } from './worker-process.js';

/** An entry of the Actions cache is this folder, inside the working folder of a transfer. */
export const ENTRY_FOLDER = 'entry';

/** Half of what a repository may do, which its other jobs share. */
const PER_MINUTE = { uploads: 100, downloads: 750 };

const SETTLING_MS = 700;

export type TransferLimits = Pick<WorkerLimits, 'bytes' | 'signal'>;

/** The service could not be used. A miss or a taken key is no fault. */
export class CacheFault extends Error {
  /** True if the service works, and has turned the call down: for its token, or for the rate limit. */
  get isRefusal(): boolean {
    return /\b(401|403|429)\b|rate limit/i.test(this.message);
  }
}

export interface CacheTransport {
  /** Unpacks the newest entry whose key starts with `key`, and gives its whole key. A damaged one unpacks nothing. */
  restore(key: string, folder: string, limits?: TransferLimits): Promise<string | undefined>;
  /** Gives false if the key is taken: entries never change. */
  save(key: string, folder: string, limits?: TransferLimits): Promise<boolean>;
  /** Whether an entry is there. A key can be taken without that. */
  exists(key: string, folder: string): Promise<boolean>;
  /** Waits for as long as another job may need to finish a small upload that it has begun. */
  settle(): Promise<void>;
}

/** Why this job has no cache service, if it has none. */
export function cacheServiceGap(env: NodeJS.ProcessEnv): string | undefined {
  const address = env.ACTIONS_CACHE_SERVICE_V2 ? env.ACTIONS_RESULTS_URL : env.ACTIONS_CACHE_URL;
  if (!address) return 'this runner offers no cache service';
  // An index cannot be written without reading the one before it.
  const { ACTIONS_CACHE_MODE: mode } = env;
  return mode === 'none' || mode === 'write-only' ? `the workflow sets \`cache-mode: ${mode}\`` : undefined;
}

/** A folder for transfers. The library splits tar's arguments at spaces, so it must have none. */
export function transferFolder({ RUNNER_TEMP = '' }: NodeJS.ProcessEnv): string {
  return [RUNNER_TEMP, os.tmpdir()].find((folder) => /^[^\s"]+$/.test(folder)) ?? '/tmp';
}

/** @actions/cache, on either protocol, within the service's rate limits. */
export class WorkerTransport implements CacheTransport {
  private readonly uploads = new RateLimit(PER_MINUTE.uploads);
  private readonly downloads = new RateLimit(PER_MINUTE.downloads);
  /** The one wait that a run grants a service that throttles it. */
  private pause?: Promise<void>;

  constructor(private readonly stallSeconds: number) {}

  async restore(key: string, folder: string, limits?: TransferLimits): Promise<string | undefined> {
    const { result, complaints } = await this.transfer('restore', key, folder, limits);
    if (typeof result === 'string') return result;
    // An entry that is gone or does not unpack is a miss: the service works, and the entry can be replaced.
    const isGone = complaints.some((line) => /responded with 404|BlobNotFound/.test(line));
    const fault = complaints.find((line) => !/\btar\W* failed with error/.test(line));
    if (fault && !isGone) throw new CacheFault(fault);
    return complaints.length > 0 ? this.newestKey(key, folder) : undefined;
  }

  async save(key: string, folder: string, limits?: TransferLimits): Promise<boolean> {
    const { result, complaints } = await this.transfer('save', key, folder, limits);
    const isTaken = complaints.some((line) =>
      /already exists|\(409\)|Response was not ok|may be finalizing/i.test(line),
    );
    // After a failed upload the library still returns the id that it reserved.
    if (result !== undefined && result !== -1 && !complaints.some((line) => line.startsWith('Failed to save')))
      return true;
    if (!complaints[0] || isTaken) return false;
    throw new CacheFault(complaints[0]);
  }

  async exists(key: string, folder: string): Promise<boolean> {
    return (await this.newestKey(key, folder)) === key;
  }

  settle(): Promise<void> {
    return setTimeout(SETTLING_MS);
  }

  private async newestKey(prefix: string, folder: string): Promise<string | undefined> {
    const { result, complaints } = await this.transfer('look', prefix, folder);
    if (complaints[0]) throw new CacheFault(complaints[0]);
    return typeof result === 'string' ? result : undefined;
  }

  private async transfer(
    task: WorkerTask,
    key: string,
    folder: string,
    limits: TransferLimits = {},
  ): Promise<WorkerAnswer> {
    const attempt = async () => {
      await (task === 'save' ? this.uploads : this.downloads).turn(limits.signal);
      return runWorker(task, key, folder, { ...limits, stallSeconds: this.stallSeconds });
    };
    const pauseBefore = this.pause;
    await pauseBefore;
    const answer = await attempt();
    const seconds = Number(/rate limit will reset in (\d+)/.exec(answer.complaints.join())?.[1]);
    if (pauseBefore || !(seconds <= this.stallSeconds)) return answer;
    await (this.pause ??= setTimeout(seconds * 1000, undefined, { signal: limits.signal }).catch(() => undefined));
    return attempt();
  }
}
