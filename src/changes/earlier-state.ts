// The earlier state that `changesOf` compares a project with: another commit, or the last build in the store.
import type { Element } from '../elements/element.js';
import { fullScope, identityOf } from '../elements/scope.js';
import { type Graph, touchedByComposites } from '../graph/graph.js';
import { type KeyInputs, keyInputsOf, type StagedKeys, stagedKeysOf } from '../graph/key-inputs.js';
import { getOrCreate, once } from '../host/collections.js';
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

/** An earlier build of an element. `artifact` is undefined if the store no longer has it. */
interface EarlierBuild {
  readonly key: string;
  readonly artifact: Artifact | undefined;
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
  if (!latest) return () => undefined;
  const builds = buildsBehind(latest, store);
  const currentKeys = once(() => new Set(fullScope([subject]).map((each) => graph.keys.strict(each))));

  /** A project that is loaded through two junctions has two builds for each identity. Their keys tell them apart. */
  function buildOf(element: Element): EarlierBuild | undefined {
    const candidates = builds.get(identityOf(element)) ?? [];
    return (
      candidates.find(({ key }) => key === graph.keys.strict(element)) ??
      candidates.find(({ key }) => !currentKeys().has(key)) ??
      candidates[0]
    );
  }

  return (element) => {
    const build = element === subject ? { key: latest.keys.strong, artifact: latest } : buildOf(element);
    return (
      build && {
        key: build.key,
        inputs: () => build.artifact?.keyInputs() as KeyInputs | undefined,
        staging: () => build.artifact?.buildDependencies,
      }
    );
  };
}

/** Returns the builds that went into `last`, directly or not, by the identity of their element. */
function buildsBehind(last: Artifact, store: Store): Map<string, EarlierBuild[]> {
  const builds = new Map<string, EarlierBuild[]>();
  const pending = [last];
  for (const { buildDependencies } of pending)
    for (const { identity, key } of buildDependencies) {
      const known = getOrCreate(builds, identity, () => []);
      if (known.some((each) => each.key === key)) continue;
      const artifact = Artifact.find(store, key);
      known.push({ key, artifact });
      if (artifact) pending.push(artifact);
    }
  return builds;
}
