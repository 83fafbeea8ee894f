import { restore } from '../build/availability.js';
import type { BuildEvent } from '../build/events.js';
import { CACHE_UNAVAILABLE, type CacheUse } from '../caches/cache.js';
import { failure, warning } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { inScope } from '../elements/scope.js';
import { type Findings, splitFindings } from '../report/findings.js';
import { forEachElement } from '../session/each-element.js';
import { inSession } from '../session/in-session.js';
import type { LoadedProject } from '../session/session.js';
import type { ArtifactsOptions } from './artifacts.js';

export interface TransferOptions extends ArtifactsOptions {
  readonly onEvent?: (event: BuildEvent) => void;
}

/** `cached`: the store had it. `missing`: no remote gave it. `skipped`: it was not pushed. */
type TransferStatus = 'pulled' | 'pushed' | 'cached' | 'missing' | 'skipped';

export interface TransferResult extends Findings {
  readonly artifacts: readonly { readonly name: string; readonly status: TransferStatus }[];
  readonly caches: readonly CacheUse[];
}

export function pullArtifacts(options: TransferOptions = {}): Promise<TransferResult> {
  return transfer('pull', options, async (element, { artifacts, caches, eviction }) => {
    if (artifacts.find(element)) return 'cached';
    await eviction.makeRoom();
    return (await restore(element, { artifacts, caches })) ? 'pulled' : 'missing';
  });
}

export function pushArtifacts(options: TransferOptions = {}): Promise<TransferResult> {
  return transfer('push', options, async (element, { artifacts, caches, warn }) => {
    const artifact = artifacts.get(element);
    if (!artifact.isUnchecked && caches.mayShare(element))
      return (await caches.pushToServers(element, artifact, true)) ? 'pushed' : 'skipped';
    const cause = artifact.isUnchecked ? 'an unchecked plugin or the older format' : 'a composite';
    warn(warning('not-shared', `${element.name} is not pushed, as it was built with ${cause}`));
    return 'skipped';
  });
}

async function transfer(
  direction: 'pull' | 'push',
  options: TransferOptions,
  move: (element: Element, loaded: LoadedProject) => Promise<TransferStatus>,
): Promise<TransferResult> {
  const result = await inSession<Omit<TransferResult, keyof Findings>>(
    options,
    { artifacts: [], caches: [] },
    async (session) => {
      const loaded = await session.load(options);
      const { graph, caches } = loaded;
      const elements = inScope(graph.targets, options.deps ?? 'none').filter(({ kind }) => kind !== 'junction');
      if (!elements.some((element) => caches.isConfigured(element, direction))) {
        const readOnly = caches.registry?.settings.readOnly;
        if (readOnly !== undefined) throw failure('no-remote', `cannot push to the cache registry: ${readOnly}`);
        throw failure('no-remote', `there is no remote to ${direction === 'pull' ? 'pull from' : 'push to'}`, {
          hint: `name one with --cache-registry or --artifact-remote, or under \`artifacts\`${direction === 'push' ? ' with `push: true`' : ''} in project.conf; an index and its storage both need that`,
        });
      }
      const task = { activity: direction === 'pull' ? 'restoring' : 'pushing', onEvent: options.onEvent } as const;
      const artifacts = await forEachElement(elements, loaded, task, async (element) => [
        { name: element.name, status: await move(element, loaded) },
      ]);
      return { artifacts, caches: await caches.finish() };
    },
  );
  const hasFailed = direction === 'push' || result.artifacts.some(({ status }) => status === 'missing');
  return hasFailed ? withCacheFaultsAsErrors(result) : result;
}

/** Turns the warnings about unavailable caches into errors, for a command whose only work is a transfer. */
export function withCacheFaultsAsErrors<T extends Findings>(result: T): T {
  const judged = result.warnings.map((each) =>
    each.code === CACHE_UNAVAILABLE ? { ...each, severity: 'error' as const } : each,
  );
  return { ...result, ...splitFindings([...result.errors, ...judged]) };
}
