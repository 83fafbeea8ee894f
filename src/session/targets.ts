import { type Diagnostic, failure, warning } from '../diagnostics/diagnostic.js';
import { counted } from '../diagnostics/wording.js';
import type { Element } from '../elements/element.js';
import type { GraphRequest } from '../graph/graph.js';
import type { LoadedProject } from './session.js';

export function onlyTarget({ graph }: LoadedProject): Element {
  const [target, other] = graph.targets;
  if (target && !other) return target;
  throw failure(
    'usage',
    `this command takes one element, and the pattern matches ${counted(graph.targets.length, 'element')}`,
  );
}

/**
 * Returns the targets to build. If none was named, all element files were picked, and the junctions among them are
 * dropped.
 */
export function buildableTargets({ graph }: LoadedProject, { targets = [] }: Pick<GraphRequest, 'targets'>): Element[] {
  return graph.targets.filter(({ kind }) => kind !== 'junction' || targets.length > 0);
}

/** The warning of a command that has loaded all element files, and goes on without the broken ones. */
export function partlyLoaded(): Diagnostic {
  return warning('partly-loaded', 'some elements do not load, and are left out', { hint: 'run `compositor check`' });
}
