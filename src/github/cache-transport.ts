import os from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { RateLimit } from './rate-limit.js';
import { runWorker, type WorkerResult, type WorkerLimits, type WorkerTask } from './worker-process.js';

/** The subfolder of a transfer's working folder whose content is saved or restored as the cache entry. */
export const ENTRY_FOLDER = 'entry';

/** Half of GitHub's limits for a repository, which leaves the other half to parallel jobs. */
const PER_MINUTE = { uploads: 100, downloads: 750 };

const SETTLING_MS = 700;

export type TransferLimits = Pick<WorkerLimits, 'bytes' | 'signal'>;

/** The cache service could not be used. A miss, or a key that is already taken, is not a fault. */
export class CacheFault extends Error {
  /** True if the service is up but refused the call, because of the token or the rate limit. */
  get isRefusal(): boolean {
    return /\b(401|403|429)\b|rate limit/i.test(this.message);
  }
}

/** Saves and restores entries of the Actions cache. `folder` is the working folder that holds `ENTRY_FOLDER`. */
export interface CacheTransport {
  /**
   * Unpacks the newest entry whose key starts with `key`, and returns its full key, or undefined on a miss. For a
   * damaged entry, the key is returned but nothing is unpacked.
   */
  restore(key: string, folder: string, limits?: TransferLimits): Promise<string | undefined>;
  /** Returns false if the key is already taken. Entries never change. */
  save(key: string, folder: string, limits?: TransferLimits): Promise<boolean>;
  /** True if the entry can be found. A key can be taken without that, as by an upload that has not finished. */
  exists(key: string, folder: string): Promise<boolean>;
  /** Waits long enough for another job to finish a small upload that it has already begun. */
  settle(): Promise<void>;
}

/** Returns why this job cannot use the cache service, or undefined if it can. */
export function whyNoCacheService(env: NodeJS.ProcessEnv): string | undefined {
  const address = env.ACTIONS_CACHE_SERVICE_V2 ? env.ACTIONS_RESULTS_URL : env.ACTIONS_CACHE_URL;
  if (!address) return 'this runner offers no cache service';
  // `write-only` is of no use either, because writing an index requires reading the previous index.
  const { ACTIONS_CACHE_MODE: mode } = env;
  return mode === 'none' || mode === 'write-only' ? `the workflow sets \`cache-mode: ${mode}\`` : undefined;
}

/** Chooses the folder for transfers. @actions/cache splits tar's arguments at spaces, so the path must have none. */
export function transferFolder({ RUNNER_TEMP = '' }: NodeJS.ProcessEnv): string {
  return [RUNNER_TEMP, os.tmpdir()].find((folder) => /^[^\s"]+$/.test(folder)) ?? '/tmp';
}

/** Calls @actions/cache in a child process, on either version of the protocol, within the service's rate limits. */
export class WorkerTransport implements CacheTransport {
  private readonly uploads = new RateLimit(PER_MINUTE.uploads);
  private readonly downloads = new RateLimit(PER_MINUTE.downloads);
  /** The wait for a rate limit to reset. A run waits only once, and all transfers share that wait. */
  private pause?: Promise<void>;

  constructor(private readonly stallSeconds: number) {}

  async restore(key: string, folder: string, limits?: TransferLimits): Promise<string | undefined> {
    const { result, errors } = await this.transfer('restore', key, folder, limits);
    if (typeof result === 'string') return result;
    // An entry that is gone or cannot be unpacked is not a fault: the service works, and the entry can be replaced.
    const isGone = errors.some((line) => /responded with 404|BlobNotFound/.test(line));
    const fault = errors.find((line) => !/\btar\W* failed with error/.test(line));
    if (fault && !isGone) throw new CacheFault(fault);
    return errors.length > 0 ? this.newestKey(key, folder) : undefined;
  }

  async save(key: string, folder: string, limits?: TransferLimits): Promise<boolean> {
    const { result, errors } = await this.transfer('save', key, folder, limits);
    const isTaken = errors.some((line) => /already exists|\(409\)|Response was not ok|may be finalizing/i.test(line));
    // After a failed upload the library still returns the id that it reserved, so check its messages too.
    if (result !== undefined && result !== -1 && !errors.some((line) => line.startsWith('Failed to save'))) return true;
    if (!errors[0] || isTaken) return false;
    throw new CacheFault(errors[0]);
  }

  async exists(key: string, folder: string): Promise<boolean> {
    return (await this.newestKey(key, folder)) === key;
  }

  settle(): Promise<void> {
    return setTimeout(SETTLING_MS);
  }

  private async newestKey(prefix: string, folder: string): Promise<string | undefined> {
    const { result, errors } = await this.transfer('look', prefix, folder);
    if (errors[0]) throw new CacheFault(errors[0]);
    return typeof result === 'string' ? result : undefined;
  }

  private async transfer(
    task: WorkerTask,
    key: string,
    folder: string,
    limits: TransferLimits = {},
  ): Promise<WorkerResult> {
    const attempt = async () => {
      await (task === 'save' ? this.uploads : this.downloads).acquire(limits.signal);
      return runWorker(task, key, folder, { ...limits, stallSeconds: this.stallSeconds });
    };
    const pauseBefore = this.pause;
    await pauseBefore;
    const answer = await attempt();
    const seconds = Number(/rate limit will reset in (\d+)/.exec(answer.errors.join())?.[1]);
    if (pauseBefore || !(seconds <= this.stallSeconds)) return answer;
    await (this.pause ??= setTimeout(seconds * 1000, undefined, { signal: limits.signal }).catch(() => undefined));
    return attempt();
  }
}
