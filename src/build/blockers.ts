import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import type { Node } from '../document/nodes.js';
import type { Element } from '../elements/element.js';
import { needsSandbox } from '../elements/kind.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { withoutDirectory, PYTHON_PLUGIN_HINT, storedSources, unfetchableError } from '../sources/gather.js';
import type { Store } from '../store/store.js';
import { buildNeedsOf } from './sandbox-needs.js';

/** Returns the errors that keep an element from having a key, leaving out those of its dependencies. */
export function keyBlockers(element: Element): readonly Diagnostic[] {
  const { name, kind, loadedKind, document } = element;
  return loadedKind ? refBlockers(element) : unknownKind(name, kind, document.required('kind'));
}

/** Returns the errors that keep an element's sources from being fetched. */
export function sourceBlockers(element: Element, store: Store): readonly Diagnostic[] {
  const unpinned = refBlockers(element);
  if (unpinned.length > 0) return unpinned;
  const unfetchables = element.sources.filter(
    (each) => !each.source?.fetch && !storedSources([withoutDirectory(each)], store),
  );
  if (unfetchables.length === 0 || storedSources(element.sources, store)) return [];
  return unfetchables.flatMap((each) => unfetchableError(each).diagnostics);
}

function unknownKind(name: string, kind: string, { place }: Node): Diagnostic[] {
  const message = `${name} uses the kind ${quoted(kind)}, whose Python plugin does not run`;
  return [{ severity: 'error', code: 'unsupported-plugin', message, ...place, subject: kind }];
}

function refBlockers({ name, sources }: Element): Diagnostic[] {
  return sources.flatMap(({ source, kind: sourceKind, declaration }) => {
    if (!source) return unknownKind(name, sourceKind, declaration);
    if (source.key !== undefined) return [];
    return declaration.error(
      'inconsistent-pipeline',
      `this source of ${name} has no ref`,
      `run \`compositor source track ${name}\``,
    ).diagnostics;
  });
}

/** Returns the errors that keep an element with a key from being built on this machine. */
export async function buildBlockers(
  element: Element,
  store: Store,
  sandbox: Pick<Sandbox, 'whyUnavailable'>,
): Promise<readonly Diagnostic[]> {
  const { name, kind, recipe, document } = element;
  const refusal = (code: string, reason: string, hint?: string) =>
    document.required('kind').error(code, `${name} cannot be built: ${reason}`, hint).diagnostics;
  if (kind === 'junction') return refusal('junction-not-buildable', 'it is a junction');
  if (!recipe?.assemble)
    return refusal('unsupported-kind', `only its Python plugin builds the kind ${quoted(kind)}`, PYTHON_PLUGIN_HINT);
  const unavailable = needsSandbox(recipe) ? await sandbox.whyUnavailable(buildNeedsOf(element)) : undefined;
  return unavailable
    ? refusal('unsupported-platform', unavailable.reason, unavailable.hint)
    : sourceBlockers(element, store);
}
