import { postOrder } from '../host/collections.js';
import type { Definition, Element } from './element.js';

/** Returns the elements and their transitive runtime dependencies, in staging order. */
export function runtimeScope(elements: Iterable<Element>): Element[] {
  return postOrder(elements, (element) => element.runtimeDependencies);
}

/** Returns the elements that are staged to build `element`, in staging order. */
export function buildScope(element: Definition): Element[] {
  return runtimeScope(element.buildDependencies);
}

export function directDependencies(element: Definition): Element[] {
  return [...new Set([...element.buildDependencies, ...element.runtimeDependencies])];
}

/** Returns the elements and all their transitive dependencies, dependencies first. */
export function fullScope(elements: Iterable<Element>): Element[] {
  return postOrder(elements, directDependencies);
}

/**
 * Returns a shortest chain of dependencies from `from` to `to`, including both. Returns an empty list if there is none.
 */
export function pathBetween(from: Element, to: Element): Element[] {
  const cameFrom = new Map<Element, Element | undefined>([[from, undefined]]);
  for (const element of cameFrom.keys())
    for (const next of directDependencies(element)) if (!cameFrom.has(next)) cameFrom.set(next, element);
  const path: Element[] = [];
  for (let step = cameFrom.has(to) ? to : undefined; step; step = cameFrom.get(step)) path.push(step);
  return path.reverse();
}

export const SCOPES = ['none', 'run', 'build', 'all'] as const;
export type Scope = (typeof SCOPES)[number];

/** Returns the elements that `--deps` selects. */
export function inScope(targets: readonly Element[], scope: Scope): Element[] {
  switch (scope) {
    case 'none':
      return [...targets];
    case 'run':
      return runtimeScope(targets);
    case 'build':
      return runtimeScope(targets.flatMap((target) => target.buildDependencies));
    case 'all':
      return fullScope(targets);
  }
}

/** Converts an element's name to a single file name: `libs/zlib.bst` becomes `libs-zlib`. */
export function flatName(localName: string): string {
  return localName.replaceAll('/', '-').replace(/\.bst$/, '');
}

/**
 * Returns `project/localName`, which identifies an element independently of its key and of the junctions that lead to
 * it.
 */
export function identityOf({ project, localName }: Definition): string {
  return `${project.name}/${localName}`;
}
