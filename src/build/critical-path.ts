import type { Element } from '../elements/element.js';

/**
 * Returns, for each element, the seconds of the longest chain of builds that starts with it. `elements` lists
 * dependencies first.
 */
export function criticalPaths(
  elements: readonly Element[],
  secondsOf: (element: Element) => number,
): Map<Element, number> {
  const lengths = new Map<Element, number>();
  // For each element, the longest chain that cannot start before the element can be staged.
  const waiting = new Map<Element, number>();
  const raise = (element: Element, length: number) => waiting.set(element, Math.max(waiting.get(element) ?? 0, length));
  for (const element of elements.toReversed()) {
    const after = waiting.get(element) ?? 0;
    const length = secondsOf(element) + after;
    lengths.set(element, length);
    for (const dependency of element.buildDependencies) raise(dependency, length);
    // The element's own build does not wait for its run-time dependencies, but each build that stages it does.
    for (const dependency of element.runtimeDependencies) raise(dependency, after);
  }
  return lengths;
}
