import { changesOf, warnOfMissingKeys } from '../changes/changes.js';
import { earlierStateOfStore } from '../changes/earlier-state.js';
import { isRootCause, type Reason } from '../changes/reason.js';
import { failure } from '../diagnostics/diagnostic.js';
import { fullScope, pathBetween } from '../elements/scope.js';
import type { Findings } from '../report/findings.js';
import { BaseCommit } from '../session/base-commit.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import { onlyTarget } from '../session/targets.js';

export interface WhyOptions extends ProjectOptions {
  readonly target: string;
  /** The git commit to compare with. By default the element's last build in the store. */
  readonly base?: string;
}

export interface WhyResult extends Findings {
  readonly element?: string;
  readonly key?: string | null;
  readonly keyBefore?: string | null;
  /** What changed in the element itself. Empty if its key is the same. */
  readonly reasons: readonly Reason[];
  /** What changed in its dependencies, with the path to each. */
  readonly causes: readonly {
    readonly name: string;
    readonly path: readonly string[];
    readonly reasons: readonly Reason[];
  }[];
}

/** Says which inputs of an element's key have changed. */
export function why(options: WhyOptions): Promise<WhyResult> {
  return inSession<Omit<WhyResult, keyof Findings>>(options, { reasons: [], causes: [] }, async (session) => {
    const { target, base } = options;
    const loaded = await session.loadReadOnly({ targets: [target] });
    const { graph, store } = loaded;
    const element = onlyTarget(loaded);
    const past =
      base === undefined
        ? earlierStateOfStore(element, graph, store)
        : await (await BaseCommit.of(base, loaded)).past([target], session);
    if (base === undefined && !past(element))
      throw failure('never-built', `the store has no build of ${element.name} to compare with`, {
        hint: 'name a commit with --base',
      });
    const compared = fullScope([element]);
    const changes = changesOf(compared, graph, past);
    warnOfMissingKeys(compared, changes, graph, loaded.warn);
    const { reasons = [], causes = [] } = changes.get(element) ?? {};
    return {
      element: element.name,
      key: graph.keys.strict(element) ?? null,
      keyBefore: past(element)?.key ?? null,
      reasons,
      causes: [...causes]
        .filter((cause) => cause !== element)
        .map((cause) => ({
          name: cause.name,
          path: pathBetween(element, cause).map(({ name }) => name),
          reasons: changes.get(cause)?.reasons.filter(isRootCause) ?? [],
        })),
    };
  });
}
