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
export function providersOf(element: Element): readonly Element[] {
  if (element.kind === 'compose') return buildScope(element);
  return element.kind === 'filter' ? element.buildDependencies : [];
}

/** Applies `providersOf` transitively. The nearest elements come first. */
export function allProvidersOf(element: Element): Element[] {
  const providers = new Set(providersOf(element));
  for (const provider of providers) for (const each of providersOf(provider)) providers.add(each);
  return [...providers];
}

/**
 * Finds the element that provides `path`, and the element that kept or dropped the path on its way to `target`. Returns
 * undefined if no locally stored artifact has the path.
 */
export function originOf(target: Element, path: string, artifactOf: ArtifactOf): FileOrigin | undefined {
  const holds = (element: Element) => {
    const files = artifactOf(element)?.files;
    return files !== undefined && entryAt(files, path) !== undefined;
  };
  const origin = (holder: Element, decider?: Element): FileOrigin => {
    const artifact = present(artifactOf(holder));
    const [isFolder, domains] = [
      entryAt(artifact.files, path)?.type === 'directory',
      new SplitRules(artifact.publicData()).domainsOf(path),
    ];
    return { path, isFolder, holder: identityOf(holder), cutter: decider && identityOf(decider), domains };
  };
  for (const decider of holds(target) ? [target] : [target, ...allProvidersOf(target)]) {
    // If several elements have the path, the one that is staged last wins.
    const holder = providersOf(decider).findLast(holds);
    if (holder) return origin(holder, decider);
  }
  const holder = holds(target) ? target : fullScope([target]).findLast(holds);
  return holder && origin(holder);
}

/**
 * Lists the further compose and filter elements that would drop the path on its way to `target`, if the decider of
 * `first` kept it.
 */
export function laterDrops(target: Element, first: FileOrigin): FileOrigin[] {
  const deciders = [target, ...allProvidersOf(target)];
  const holder = deciders.find((each) => identityOf(each) === first.cutter);
  const decider = holder && deciders.find((each) => providersOf(each).includes(holder));
  if (!decider) return [];
  const next = {
    ...first,
    holder: identityOf(holder),
    cutter: identityOf(decider),
    domains: new SplitRules(holder.publicData).domainsOf(first.path),
  };
  return [...(isChosen(next.domains, readDomainChoice(decider.config)) ? [] : [next]), ...laterDrops(target, next)];
}
