import { type Diagnostic, refuse } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { fullScope, runtimeScope } from '../elements/scope.js';
import { mapLimited } from '../host/collections.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { sourcesKeyInput } from '../sources/gather.js';
import { availableAmong, LOOKUPS_AT_ONCE } from './availability.js';
import { buildBlockers, keyBlockers, sourceBlockers } from './blockers.js';
import type { BuildServices } from './services.js';

export type Step = 'cached' | 'restore' | 'build';

/**
 * Decides for each needed element whether it is cached, restored or built. An element that is cached or restored needs
 * none of its build dependencies.
 */
export async function plan(
  wanted: readonly Element[],
  {
    artifacts,
    store,
    caches,
    sandbox,
  }: Omit<BuildServices, 'sandbox'> & { readonly sandbox: Pick<Sandbox, 'whyUnavailable'> },
): Promise<Map<Element, Step>> {
  refuse(fullScope(wanted).flatMap(keyBlockers));
  const steps = new Map<Element, Step>();

  for (let wave = wanted; wave.length > 0;) {
    const available = await availableAmong(wave, { artifacts, caches });
    for (const element of wave)
      steps.set(element, artifacts.find(element) ? 'cached' : available.has(element) ? 'restore' : 'build');
    const staged = runtimeScope(
      wave.flatMap((element) => (steps.get(element) === 'build' ? element.buildDependencies : [])),
    );
    wave = staged.filter((element) => !steps.has(element));
  }
  const toBuild = fullScope(wanted).filter((element) => steps.get(element) === 'build');
  await unresolvedSourceBlockers(toBuild, { store, caches });
  refuse((await Promise.all(toBuild.map((element) => buildBlockers(element, store, sandbox)))).flat());
  return steps;
}

/** Asks the source caches for the sources that cannot be fetched, and returns the errors for those that no cache has. */
export async function unresolvedSourceBlockers(
  elements: readonly Element[],
  { store, caches }: Pick<BuildServices, 'store' | 'caches'>,
): Promise<Diagnostic[]> {
  const blocked = elements.filter((element) => sourceBlockers(element, store).length > 0);
  const pinned = blocked.filter(({ sources }) => sourcesKeyInput(sources) !== undefined);
  await mapLimited(pinned, LOOKUPS_AT_ONCE, (element) => caches.remotes.pullSources(element));
  return blocked.flatMap((element) => sourceBlockers(element, store));
}
