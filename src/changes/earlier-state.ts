// The earlier state that `changesOf` compares a project with: another commit, or the last build in the store.
import type { Element } from '../elements/element.js';
import { identityOf } from '../elements/scope.js';
import { type Graph, touchedByComposites } from '../graph/graph.js';
import { type KeyInputs, keyInputsOf, type StagedKeys, stagedKeysOf } from '../graph/key-inputs.js';
import { Artifact } from '../store/artifact.js';
import type { Store } from '../store/store.js';

/** An element in the earlier state. */
export interface EarlierElement {
  readonly key: string | undefined;
  /** Returns `same` if the inputs are known to be unchanged, which saves comparing them, and undefined if unknown. */
  inputs(): KeyInputs | 'same' | undefined;
  /** Returns the dependencies that were staged for the build, or undefined if they are unknown. */
  staging(): StagedKeys | undefined;
}

/** Looks up an element in the earlier state. Returns undefined if the element was not part of it. */
export type EarlierState = (element: Element) => EarlierElement | undefined;

/** Takes the earlier state from another commit's graph. `earlier` is undefined if that commit has no project. */
export function earlierStateOfGraph(earlier: Graph | undefined, now: Graph): EarlierState {
  const byName = new Map(earlier?.elements.map((element) => [element.name, element]));
  return (element) => {
    const old = byName.get(element.name);
    if (!old || !earlier) return undefined;
    const { keys } = earlier;
    const isSame = () => keys.ownInputs(old) !== undefined && keys.ownInputs(old) === now.keys.ownInputs(element);
    return {
      key: keys.strict(old),
      inputs: () => (isSame() ? 'same' : keyInputsOf(old)),
      staging: () => stagedKeysOf(old, (each) => keys.strict(each)),
    };
  };
}

/** Takes the earlier state from the store: the last artifact of `subject`, and the artifacts that it was built from. */
export function earlierStateOfStore(subject: Element, graph: Graph, store: Store): EarlierState {
  const withComposite = touchedByComposites(graph).has(subject)
    ? Artifact.latest(store, identityOf(subject), true)
    : undefined;
  const latest = withComposite ?? Artifact.latest(store, identityOf(subject));
  const known = new Map<string, { key: string; artifact: Artifact | undefined }>();
  if (latest) known.set(identityOf(subject), { key: latest.keys.strong, artifact: latest });
  for (const { artifact } of known.values())
    for (const { identity, key } of artifact?.buildDependencies ?? [])
      if (!known.has(identity)) known.set(identity, { key, artifact: Artifact.find(store, key) });
  return (element) => {
    const { key, artifact } = known.get(identityOf(element)) ?? {};
    return key === undefined
      ? undefined
      : {
          key,
          inputs: () => artifact?.keyInputs() as KeyInputs | undefined,
          staging: () => artifact?.buildDependencies,
        };
  };
}
