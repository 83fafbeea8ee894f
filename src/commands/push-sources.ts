import { unresolvedSourceBlockers } from '../build/plan.js';
import type { CacheUse } from '../caches/cache.js';
import { failure, refuse, warning } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { select } from '../graph/graph.js';
import type { Findings } from '../report/findings.js';
import { forEachElement } from '../session/each-element.js';
import { inSession } from '../session/in-session.js';
import type { LoadedProject } from '../session/session.js';
import { isDownloaded } from '../sources/gather.js';
import type { FetchOptions } from './fetch.js';
import { withCacheFaultsAsErrors } from './transfer.js';

/** `local`: its sources are all files of the project, which no cache needs to hold. `skipped`: no remote took them. */
type PushStatus = 'pushed' | 'local' | 'skipped';

export interface SourcePushResult extends Findings {
  /** The elements that have sources. */
  readonly elements: readonly { readonly name: string; readonly status: PushStatus }[];
  readonly caches: readonly CacheUse[];
}

/** Fetches the sources that the store lacks, and sends them to the source caches that have `push: true`. */
export async function pushSources(options: FetchOptions = {}): Promise<SourcePushResult> {
  const fallback: Omit<SourcePushResult, keyof Findings> = { elements: [], caches: [] };
  const result = await inSession(options, fallback, async (session) => {
    const loaded = await session.load(options);
    const selected = select(loaded.graph, options.deps ?? 'none');
    if (![...loaded.graph.targets, ...selected].some((element) => hasRemote(element, loaded))) {
      throw failure('no-remote', 'there is no remote to push sources to', {
        hint: 'name one with --source-remote, or under `source-caches` with `push: true` in project.conf; an index and its storage both need that',
      });
    }
    const withSources = selected.filter(({ sources }) => sources.length > 0);
    refuse(await unresolvedSourceBlockers(withSources, loaded));
    const task = { activity: 'pushing', onEvent: options.onEvent } as const;
    const elements = await forEachElement(withSources, loaded, task, async (element) => [
      { name: element.name, status: await loaded.store.leases.during(() => push(element, loaded)) },
    ]);
    return { elements, caches: await loaded.caches.finish() };
  });
  return withCacheFaultsAsErrors(result);
}

function hasRemote(element: Element, { caches }: LoadedProject): boolean {
  return caches.remotes.isConfigured(element, 'push', 'source-caches');
}

async function push(element: Element, loaded: LoadedProject): Promise<PushStatus> {
  const { caches, eviction, fetcher, warn } = loaded;
  if (element.isUnchecked || !caches.mayShare(element)) {
    const cause = element.isUnchecked ? 'an unchecked plugin or the older format' : 'a composite';
    warn(warning('not-shared', `the sources of ${element.name} are not pushed, as ${cause} may have changed them`));
    return 'skipped';
  }
  if (!element.sources.some(isDownloaded)) return 'local';
  if (!hasRemote(element, loaded)) return 'skipped';
  await eviction.makeRoom();
  const tree = await caches.sources(element, fetcher, { share: false });
  return (await caches.remotes.sendSources(element, tree, true)) ? 'pushed' : 'skipped';
}
