import { placeOf } from '../build/element-place.js';
import type { Activity, BuildEvent } from '../build/events.js';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { placed } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { mapLimited } from '../host/collections.js';
import { isDamage } from '../store/damage.js';
import type { LoadedProject } from './session.js';

export interface ElementWork {
  readonly activity: Activity;
  readonly onEvent?: (event: BuildEvent) => void;
}

/**
 * Runs `work` for several elements at once. A failure is reported at its element, and `on-error` decides whether the
 * others go on.
 */
export async function forEachElement<T>(
  elements: readonly Element[],
  { scheduling, signal, warn }: LoadedProject,
  { activity, onEvent }: ElementWork,
  work: (element: Element) => Promise<T[]>,
): Promise<T[]> {
  let hasFailed = false;
  const results = await mapLimited(elements, scheduling.fetchers, async (element) => {
    signal?.throwIfAborted();
    if (hasFailed && scheduling.onError !== 'continue') return [];
    onEvent?.({ type: 'started', element: element.name, activity });
    try {
      return await work(element);
    } catch (error) {
      const diagnostics = diagnosticsOf(error).map((diagnostic) => ({ ...diagnostic, element: element.name }));
      if (signal?.aborted || isDamage(error)) throw error;
      hasFailed = true;
      placed(diagnostics, placeOf(element)).forEach(warn);
      return [];
    } finally {
      onEvent?.({ type: 'ended', element: element.name, activity });
    }
  });
  return results.flat();
}
