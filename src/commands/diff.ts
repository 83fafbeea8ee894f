import { failure, warning } from '../diagnostics/diagnostic.js';
import { listed } from '../diagnostics/wording.js';
import { identityOf } from '../elements/scope.js';
import { type ChangeGroup, changesBetween, type FileChange, groupChanges, type DiffSide } from '../image/diff.js';
import { Owners } from '../image/owners.js';
import type { Findings } from '../report/findings.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import { restoreMissing } from '../session/staging.js';
import { onlyTarget } from '../session/targets.js';
import { Artifact } from '../store/artifact.js';
import type { Store } from '../store/store.js';

const KEY = /^[0-9a-f]{4,64}$/;

export interface DiffOptions extends ProjectOptions {
  /** Each of `before` and `after` is a key in the store, the first digits of one, or an element's name. */
  readonly before: string;
  readonly after: string;
}

export interface DiffResult extends Findings {
  readonly before?: { readonly key: string; readonly bytes: number };
  readonly after?: { readonly key: string; readonly bytes: number };
  readonly groups: readonly ChangeGroup[];
  readonly files: readonly FileChange[];
}

export function diffArtifacts(options: DiffOptions): Promise<DiffResult> {
  return inSession<Omit<DiffResult, keyof Findings>>(options, { groups: [], files: [] }, async (session) => {
    const { store, warn } = session;
    const names = new Map<string, string>();
    const learn = ({ graph }: Awaited<ReturnType<typeof session.load>>) => {
      for (const element of graph.elements) names.set(identityOf(element), element.name);
    };
    async function find(named: string): Promise<Artifact> {
      if (KEY.test(named)) return byKey(named, store);
      const loaded = await session.load({ targets: [named] });
      learn(loaded);
      await restoreMissing([onlyTarget(loaded)], loaded);
      return loaded.artifacts.get(onlyTarget(loaded));
    }
    const [before, after] = [await find(options.before), await find(options.after)];
    // Two keys can be compared without a project. If there is one, it supplies the elements' names.
    if (names.size === 0) await session.loadReadOnly({}).then(learn, () => undefined);
    const nameOf = (identity: string) => names.get(identity) ?? identity;

    function sideOf(artifact: Artifact): DiffSide {
      const owners = new Owners(artifact, store);
      const lacked = listed(owners.missingDependencies.map(nameOf));
      if (lacked)
        warn(
          warning(
            'dependencies-absent',
            `the files of ${lacked} count as those of ${nameOf(artifact.identity)}, as the store lacks them`,
          ),
        );
      return { files: artifact.files, ownerOf: (path, entry) => owners.of(path, entry) };
    }
    const files = changesBetween(sideOf(before), sideOf(after)).map((change) => ({
      ...change,
      element: nameOf(change.element),
    }));
    const about = ({ keys, facts }: Artifact) => ({ key: keys.strong, bytes: facts.bytes });
    return { before: about(before), after: about(after), groups: groupChanges(files), files };
  });
}

function byKey(start: string, store: Store): Artifact {
  const [key, other] = store.keysOf('artifacts').filter((each) => each.startsWith(start));
  if (other) throw failure('ambiguous-key', `several keys start with ${start}`, { hint: 'give more of it' });
  const artifact = key === undefined ? undefined : Artifact.find(store, key);
  if (artifact?.succeeded) return artifact;
  throw failure('unknown-key', `the store has no artifact with the key ${start}`, {
    hint: 'build or pull it first, from the commit that has this key',
  });
}
