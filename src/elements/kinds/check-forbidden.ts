import { failure } from '../../diagnostics/diagnostic.js';
import { listed } from '../../diagnostics/wording.js';
import { sorted } from '../../host/collections.js';
import type { Element } from '../element.js';
import type { ElementKind } from '../kind.js';

/**
 * Fails the build if a `forbidden` element is among the build dependencies or their transitive runtime dependencies.
 */
export const checkForbidden: ElementKind = {
  configure({ config, buildDependencies }) {
    const forbidden = new Set(config.allowOnly(['forbidden']).requiredStrings('forbidden'));
    return {
      key: { forbidden: sorted(forbidden) },
      runsCommands: true,
      needsSandbox: false,
      assemble({ files }) {
        const chains = shortestChains(buildDependencies);
        const found = [...chains].filter(([{ localName }]) => forbidden.has(localName));
        if (found.length === 0) return { files: files.empty };
        throw failure('forbidden-dependency', `its dependencies need ${listed(found.map(([{ name }]) => name))}`, {
          ...config.placeOfKey('forbidden'),
          details: found.map(([, chain]) => chain),
        });
      },
    };
  },
};

function shortestChains(roots: readonly Element[]): Map<Element, string> {
  const chains = new Map(roots.map((root) => [root, root.name]));
  for (const [element, chain] of chains) {
    for (const next of element.runtimeDependencies) if (!chains.has(next)) chains.set(next, `${chain} -> ${next.name}`);
  }
  return chains;
}
