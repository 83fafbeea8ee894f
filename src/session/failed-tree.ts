import { failure, warning } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { identityOf } from '../elements/scope.js';
import { type FailedTree, findFailedTree } from '../store/failed-trees.js';
import type { LoadedProject } from './session.js';

/**
 * Returns the tree of an element's last failed build. It warns if the element has changed since, and throws if there is
 * no tree.
 */
export function requireFailedTree(element: Element, { store, artifacts, warn }: LoadedProject): FailedTree {
  const tree = findFailedTree(store, identityOf(element));
  if (!tree) {
    throw failure('missing-buildtree', `the store has no tree of a failed build of ${element.name}`, {
      hint: 'one is kept if a command fails on this machine and the store has room; `shell --build` stages the sources afresh',
    });
  }
  if (tree.key !== artifacts.keyOf(element))
    warn(warning('outdated-buildtree', `${element.name} has changed since the build that left this tree`));
  return tree;
}
