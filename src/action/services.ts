import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { getState, saveState } from '@actions/core';
import { ActionsCache, type ActionsCacheSettings } from '../caches/actions/actions-cache.js';
import { Journal } from '../caches/actions/pending-save.js';
import { whyNoCacheService, transferFolder, WorkerTransport } from '../github/cache-transport.js';
import { hasShortLivedRef, readableRefs } from '../github/event.js';
import { DEFAULT_NETWORK_TIMEOUT } from '../project/user-config.js';
import type { FrontServices } from '../session/session.js';
import type { Inputs } from './inputs.js';

/** The default cache budgets. A repository has 10 GB unless it pays for more, and its other caches need room too. */
const BUDGETS = { branch: 6 * 2 ** 30, shortLived: 2 ** 30 };
const STATE = 'cache';

/** The state that the main step saves for the post step, whose inputs may evaluate differently. */
interface PostStepState {
  readonly store: string;
  readonly journal: string;
  readonly stallSeconds: number;
  readonly budget: number;
}

/** Returns the Actions cache for a command, or the reason why this job has none. */
export function runnerServices(
  { command, cache, cacheBudget, project }: Inputs,
  signal: AbortSignal,
): FrontServices & { noCacheReason?: string } {
  const { env } = process;
  const noCacheReason = cache === 'off' ? 'the input "cache" is off' : whyNoCacheService(env);
  if (noCacheReason !== undefined) return { noCacheReason };
  const limits = {
    journal: path.join(transferFolder(env), `compositor-${randomUUID()}.jsonl`),
    stallSeconds: project.networkTimeout ?? DEFAULT_NETWORK_TIMEOUT,
    budget: cacheBudget ?? (hasShortLivedRef(env) ? BUDGETS.shortLived : BUDGETS.branch),
  };
  return {
    openCache(store, warn) {
      const state = { ...limits, store: store.folder };
      if (env.GITHUB_STATE) saveState(STATE, state);
      const policy = {
        readOnly: readOnlyReason(cache, env),
        onlyNew: hasShortLivedRef(env),
        confirmsPacks: command === 'plan',
        signal,
      };
      return new ActionsCache(store, { ...cacheSettings(state), ...policy }, warn);
    },
  };
}

export function readPostStepState(): PostStepState | undefined {
  return getState(STATE) ? (JSON.parse(getState(STATE)) as PostStepState) : undefined;
}

export function cacheSettings({
  journal,
  stallSeconds,
  budget,
}: PostStepState): ActionsCacheSettings & { journal: Journal } {
  const { env } = process;
  return {
    transport: new WorkerTransport(stallSeconds),
    outageSeconds: stallSeconds,
    workingFolder: transferFolder(env),
    refs: readableRefs(env),
    budget,
    journal: new Journal(journal),
  };
}

export function readOnlyReason(cache: Inputs['cache'], env: NodeJS.ProcessEnv): string | undefined {
  if (cache === 'read-only') return 'the input "cache" is read-only';
  return env.ACTIONS_CACHE_MODE === 'read' ? 'this job may only read the cache' : undefined;
}
