// Finds the elements whose cache keys changed since a commit or an earlier build, and explains why.
// Start with `changesOf` here. earlier-state.ts provides the earlier state, own-reasons.ts compares one element's own inputs,
// and affected.ts summarises the result for reports.
import { type Warn, warning } from '../diagnostics/diagnostic.js';
import { counted, truncated } from '../diagnostics/wording.js';
import type { Element } from '../elements/element.js';
import { buildScope, identityOf } from '../elements/scope.js';
import type { Graph } from '../graph/graph.js';
import type { StagedKeys } from '../graph/key-inputs.js';
import { getOrCreate, once, present } from '../host/collections.js';
import type { EarlierState } from './earlier-state.js';
import { ownReasons } from './own-reasons.js';
import { isRootCause, placeFields, type Reason } from './reason.js';

const MAX_STAGING_REASONS = 10;
const MAX_NAMED_ELEMENTS = 5;

export interface Change {
  readonly element: Element;
  /** The earlier key. Undefined if the element is new, or had no key. */
  readonly before: string | undefined;
  readonly reasons: readonly Reason[];
  /** The elements whose own changes led to this change. The set may include `element` itself. */
  readonly causes: ReadonlySet<Element>;
}

/**
 * Returns a change for each of `elements` that is new or has a different key. `elements` must list dependencies first,
 * and the result keeps that order.
 */
export function changesOf(
  elements: readonly Element[],
  graph: Graph,
  earlierState: EarlierState,
): Map<Element, Change> {
  const changes = new Map<Element, Change>();
  const namesByIdentity = once(() => new Map(graph.elements.map((each) => [identityOf(each), each.name])));

  for (const element of elements) {
    const earlier = earlierState(element);
    if (earlier && earlier.key === graph.keys.strict(element)) continue;
    const place = placeFields({ ...element.document.place, line: undefined });
    const elementReason = (type: Reason['type'], message: string): Reason[] => [
      { type, name: element.name, message, ...place },
    ];
    const [inputs, staging] = [earlier?.inputs(), earlier?.staging()];
    const root = present(graph.projects.find((each) => each === element.project)).folder.root;
    const staged = staging ? buildScope(element) : [];
    const rebuilt = withChangedKeys(staged, staging ?? [], graph);
    const found = [
      ...(inputs && inputs !== 'same' ? ownReasons(element, inputs, root) : []),
      ...(staging ? stagingReasons(element, staged, staging, namesByIdentity) : []),
      ...dependencyReasons(element, rebuilt),
    ];
    const fallback = earlier
      ? elementReason(
          'setting',
          inputs ? 'its key changed' : 'its key changed, and the store does not say what it was made from',
        )
      : elementReason('new', 'it is new');
    const reasons = found.length > 0 ? found : fallback;
    const causes = new Set(reasons.some(isRootCause) ? [element] : []);
    for (const each of rebuilt) for (const cause of changes.get(each)?.causes ?? []) causes.add(cause);
    changes.set(element, { element, before: earlier?.key, reasons, causes });
  }
  return changes;
}

/** Warns of the elements that have a key neither now nor earlier, since `changesOf` cannot see their changes. */
export function warnOfMissingKeys(
  elements: readonly Element[],
  changes: ReadonlyMap<Element, Change>,
  { keys }: Graph,
  warn: Warn,
): void {
  const keyless = elements.filter((each) => !changes.has(each) && keys.strict(each) === undefined);
  if (keyless.length === 0) return;
  const causes = keyless
    .filter((each) => keys.ownInputs(each) === undefined)
    .map(({ name }) => `${name} has a source with no ref, or needs a plugin that does not run`);
  warn(
    warning('no-key', `${counted(keyless.length, 'element')} cannot be compared, for lack of a key`, {
      details: truncated(causes, MAX_NAMED_ELEMENTS),
      hint: 'they count as unchanged; `compositor source track` gives a source its ref',
    }),
  );
}

/** Returns those of `staged` that were staged before too, and had another key then. */
function withChangedKeys(staged: readonly Element[], before: StagedKeys, { keys }: Graph): Element[] {
  // A project that is loaded through two junctions has two elements, and so two keys, for each identity.
  const keysBefore = new Map<string, (string | undefined)[]>();
  for (const { identity, key } of before) getOrCreate(keysBefore, identity, () => []).push(key);
  return staged.filter((each) => keysBefore.get(identityOf(each))?.includes(keys.strict(each)) === false);
}

/**
 * Names the changed direct build dependencies, which lead to any indirect ones. If no direct dependency changed, it
 * names the changed runtime dependencies that are staged with them.
 */
function dependencyReasons({ buildDependencies }: Element, rebuilt: readonly Element[]): Reason[] {
  const direct = rebuilt.filter((each) => buildDependencies.includes(each));
  return (direct.length > 0 ? direct : rebuilt).map(({ name }) => ({
    type: 'dependency',
    name,
    message: `the dependency ${name} changed`,
  }));
}

/** Explains how the list of staged dependencies differs: additions, removals, or a new order. */
function stagingReasons(
  element: Element,
  staged: readonly Element[],
  before: StagedKeys,
  namesByIdentity: () => ReadonlyMap<string, string>,
): Reason[] {
  const [stagedBefore, stagedNow] = [new Set(before.map(({ identity }) => identity)), new Set(staged.map(identityOf))];
  const added = staged.filter((each) => !stagedBefore.has(identityOf(each)));
  const removed = before
    .filter(({ identity }) => !stagedNow.has(identity))
    .map(({ identity, name }) => name ?? namesByIdentity().get(identity) ?? identity);
  const elementPlace = placeFields({ ...element.document.place, line: undefined });
  const reasons = [
    // Skip an element that is staged only because another newly staged element needs it.
    ...added.flatMap((each): Reason[] => {
      const dependent = [element, ...staged.filter((other) => !added.includes(other))].find((other) =>
        (other === element ? other.buildDependencies : other.runtimeDependencies).includes(each),
      );
      const declaration = dependent?.dependencies.find((dependency) => dependency.element === each)?.declaration;
      const through = dependent === element ? '' : `, as ${dependent?.name ?? ''} needs it at run time`;
      return dependent
        ? [
            {
              type: 'staging',
              name: each.name,
              message: `${each.name} is now staged${through}`,
              ...placeFields(declaration?.place),
            },
          ]
        : [];
    }),
    ...removed.map((name): Reason => ({
      type: 'staging',
      name,
      message: `${name} is no longer staged`,
      ...elementPlace,
    })),
  ];
  const isReordered =
    reasons.length === 0 && staged.some((each, index) => identityOf(each) !== before[index]?.identity);
  return isReordered
    ? [
        {
          type: 'staging',
          name: element.name,
          message: 'its dependencies are staged in another order',
          ...elementPlace,
        },
      ]
    : reasons.slice(0, MAX_STAGING_REASONS);
}
