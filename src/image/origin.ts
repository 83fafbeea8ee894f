// Traces a path through compose and filter elements. In a `FileOrigin`, `holder` is the element whose artifact has the
// path, and `cutter` is the decider: the compose or filter element that kept or dropped the path.
import type { Element } from '../elements/element.js';
import { buildScope, fullScope, identityOf } from '../elements/scope.js';
import { isChosen, readDomainChoice, SplitRules } from '../elements/split-rules.js';
import { present } from '../host/collections.js';
import type { Artifact } from '../store/artifact.js';
import type { FileOrigin } from '../store/facts.js';
import { entryAt } from '../store/tree-paths.js';

/** Returns an element's artifact, or undefined if the local store lacks it. */
export type ArtifactOf = (element: Element) => Artifact | undefined;

/** Returns the elements that a compose or filter element takes its files from. Other kinds make their own files. */
export function giversOf(element: Element): readonly Element[] {
  if (element.kind === 'compose') return buildScope(element);
  return element.kind === 'filter' ? element.buildDependencies : [];
}

/** Applies `giversOf` transitively. The nearest elements come first. */
export function allGiversOf(element: Element): Element[] {
  const givers = new Set(giversOf(element));
  for (const giver of givers) for (const each of giversOf(giver)) givers.add(each);
  return [...givers];
}

/**
 * Finds the element that provides `path`, and the element that kept or dropped the path on its way to `target`. Returns
 * undefined if no locally stored artifact has the path.
 */
export function originOf(taker: Element, path: string, artifactOf: ArtifactOf): FileOrigin | undefined {
  const holds = (element: Element) => {
    const files = artifactOf(element)?.files;
    return files !== undefined && entryAt(files, path) !== undefined;
  };
  const origin = (holder: Element, cutter?: Element): FileOrigin => {
    const artifact = present(artifactOf(holder));
    const [isFolder, domains] = [
      entryAt(artifact.files, path)?.type === 'directory',
      new SplitRules(artifact.publicData()).domainsOf(path),
    ];
    return { path, isFolder, holder: identityOf(holder), cutter: cutter && identityOf(cutter), domains };
  };
  for (const cutter of holds(taker) ? [taker] : [taker, ...allGiversOf(taker)]) {
    // If several elements have the path, the one that is staged last wins.
    const holder = giversOf(cutter).findLast(holds);
    if (holder) return origin(holder, cutter);
  }
  const holder = holds(taker) ? taker : fullScope([taker]).findLast(holds);
  return holder && origin(holder);
}

/**
 * Lists the further compose and filter elements that would drop the path on its way to `target`, if the decider of
 * `first` kept it.
 */
export function laterCuts(taker: Element, first: FileOrigin): FileOrigin[] {
  const cutters = [taker, ...allGiversOf(taker)];
  const holder = cutters.find((each) => identityOf(each) === first.cutter);
  const cutter = holder && cutters.find((each) => giversOf(each).includes(holder));
  if (!cutter) return [];
  const next = {
    ...first,
    holder: identityOf(holder),
    cutter: identityOf(cutter),
    domains: new SplitRules(holder.publicData).domainsOf(first.path),
  };
  return [...(isChosen(next.domains, readDomainChoice(cutter.config)) ? [] : [next]), ...laterCuts(taker, next)];
}
