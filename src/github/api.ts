// The clients for GitHub's services. The files are mostly independent of each other:
// - api.ts sets up the REST client, which pull-requests.ts and releases.ts use.
// - cache-transport.ts and workflow-artifacts.ts call GitHub's libraries in a child process (worker-process.ts).
// - event.ts reads the event that started the workflow, and runner.ts prepares the runner for sandboxes.
import { setTimeout } from 'node:timers/promises';
import { getOctokit } from '@actions/github';
import { timerMs } from '../host/signals.js';
import { RateLimit } from './rate-limit.js';

/** GitHub allows 80 content-creating calls a minute. This leaves some for the repository's other jobs. */
const WRITES_PER_MINUTE = 60;
const MAX_RETRIES = 3;
/** GitHub asks for this wait after a secondary rate limit that names no time, and for a longer wait on each repeat. */
const SECONDARY_LIMIT_SECONDS = 60;
const MAX_WAIT_SECONDS = 300;

export type Client = ReturnType<typeof getOctokit>;

export type Fetch = (address: string, init: RequestInit) => Promise<Response>;

export interface Api {
  readonly client: Client;
  readonly repository: { readonly owner: string; readonly repo: string };
}

/** The fields of Octokit's errors that are read here. */
interface RequestError {
  readonly status?: number;
  readonly message?: string;
  readonly response?: { readonly headers: Readonly<Record<string, string | undefined>> };
}

/**
 * Creates a REST client for the workflow's repository. Each request times out after `seconds`. A call that hits a rate
 * limit is retried, if the limit ends soon.
 */
export function createApi(token: string, seconds: number, signal?: AbortSignal, fetch?: Fetch): Api {
  // Pass `request` only when needed: it replaces all of the library's request settings, including the proxy.
  const client = getOctokit(token, fetch && { request: { fetch } });
  const writes = new RateLimit(WRITES_PER_MINUTE);
  client.hook.wrap('request', async (request, options) => {
    const attempt = async () => {
      if (options.method !== 'GET') await writes.acquire(signal);
      const limit = AbortSignal.timeout(timerMs(seconds));
      // Change `options` in place, because the inner hooks hold a reference to this object.
      options.request = { ...options.request, signal: signal ? AbortSignal.any([signal, limit]) : limit };
      return request(options);
    };
    for (let tried = 0; ; tried++) {
      try {
        return await attempt();
      } catch (error) {
        const wait = tried < MAX_RETRIES ? secondsToWait(error, tried) : undefined;
        if (wait === undefined || wait > Math.max(seconds, MAX_WAIT_SECONDS)) throw error;
        await setTimeout(wait * 1000, undefined, { signal });
      }
    }
  });
  return { client, repository: ownRepository() };
}

export function ownRepository(): Api['repository'] {
  const [owner = '', repo = ''] = (process.env.GITHUB_REPOSITORY ?? '').split('/');
  return { owner, repo };
}

export function statusOf(error: unknown): number {
  return (error as RequestError).status ?? 0;
}

/** True if the token lacks a permission. A rate limit can also have the status 403, and does not count. */
export function isDenied(error: unknown): boolean {
  return [401, 403, 404].includes(statusOf(error)) && secondsToWait(error) === undefined;
}

/** Returns undefined unless the error is a rate limit. `tried` is the number of earlier waits of the same call. */
export function secondsToWait(error: unknown, tried = 0): number | undefined {
  const { status, message = '', response } = error as RequestError;
  const headers = response?.headers ?? {};
  if (status !== 403 && status !== 429) return undefined;
  if (headers['retry-after'] !== undefined) return Number(headers['retry-after']);
  if (headers['x-ratelimit-remaining'] === '0')
    return Math.max(0, Number(headers['x-ratelimit-reset']) - Date.now() / 1000);
  return status === 429 || /secondary rate limit/i.test(message) ? SECONDARY_LIMIT_SECONDS * 2 ** tried : undefined;
}
