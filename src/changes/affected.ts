// The `Affected` result, which reports and JSON output show, and how it is derived from the changed elements.
import type { Element } from '../elements/element.js';
import { runtimeScope } from '../elements/scope.js';
import type { Graph } from '../graph/graph.js';
import type { Change } from './changes.js';
import { isRootCause, type Reason } from './reason.js';

export interface AffectedElement {
  readonly name: string;
  readonly key: string | null;
  /** The key in the base. Null if the element is new, or had no key. */
  readonly keyBefore: string | null;
  /** True if the store or a cache has an artifact under the new key. */
  readonly isCached: boolean;
  /** True if only dependencies changed, so that early cutoff skips the build if their files come out the same. */
  readonly mayBeReused: boolean;
  readonly reasons: readonly Reason[];
}

/** An element whose own inputs changed. */
export interface RootCause {
  readonly name: string;
  readonly reasons: readonly Reason[];
  /** The number of elements whose keys change because of this one, including itself. */
  readonly reach: number;
}

export interface SizeChange {
  readonly name: string;
  /** Absent if neither the store nor a cache has the base's image. */
  readonly bytesBefore?: number;
  readonly bytes: number;
  /** The elements whose contribution to the image changed most, each with its growth in bytes. */
  readonly parts: readonly { readonly element: string; readonly bytes: number }[];
}

export interface Affected {
  /** The commit that the project was compared with. */
  readonly base?: string;
  /** The changed elements, dependencies first. */
  readonly elements: readonly AffectedElement[];
  /** The targets that changed, or that have a changed runtime dependency. */
  readonly targets: readonly string[];
  /** Sorted by `reach`, largest first. */
  readonly causes: readonly RootCause[];
  /** How the size of each affected image changed. Set only after a build. */
  readonly images?: readonly SizeChange[];
}

export function affectedOf(
  changes: ReadonlyMap<Element, Change>,
  { keys, targets }: Graph,
  cached: ReadonlySet<Element>,
  earlyCutoff: boolean,
): Affected {
  const reach = new Map<Element, number>();
  for (const { causes } of changes.values()) for (const cause of causes) reach.set(cause, (reach.get(cause) ?? 0) + 1);
  const all = [...changes.values()];
  return {
    elements: all.map(({ element, before, reasons }) => ({
      name: element.name,
      key: keys.strict(element) ?? null,
      keyBefore: before ?? null,
      isCached: cached.has(element),
      mayBeReused: earlyCutoff && !cached.has(element) && !reasons.some(isRootCause),
      reasons,
    })),
    targets: targets
      .filter((target) => changes.has(target) || runtimeScope([target]).some((each) => changes.has(each)))
      .map(({ name }) => name),
    causes: all
      .flatMap(({ element, reasons }) =>
        reach.has(element)
          ? { name: element.name, reasons: reasons.filter(isRootCause), reach: reach.get(element) ?? 0 }
          : [],
      )
      .sort((a, b) => b.reach - a.reach),
  };
}
