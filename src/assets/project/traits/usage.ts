import path from 'node:path';
import { childrenOf, type Node } from '../../../document/nodes.js';
import type { Element } from '../../../elements/element.js';
import { postOrder } from '../../../host/collections.js';
import { isInside } from '../../../host/files.js';
import type { Compositor } from '../../compositor.js';
import { statsOf } from '../../traits/local-path.js';
import { RunTrait } from '../run-trait.js';
import { PROJECT } from '../run.js';

/**
 * Lists the elements that use a local path. An element uses the path if its .bst file, one of its includes or a local
 * source is that path, contains it, or lies below it.
 */
export class UsageTrait extends RunTrait {
  static override readonly traitName = 'usage';
  static override readonly lightweight = false;

  static canBind(identifier: string, compositor: Compositor): boolean {
    return identifier !== PROJECT && statsOf(identifier, compositor) !== undefined;
  }

  override customData() {
    const file = path.resolve(this.asset.compositor.directory, this.identifier);
    const uses = (element: Element) =>
      this.pathsOf(element).some((each) => isInside(each, file) || isInside(file, each));
    return { usedBy: [...this.run.elements.values()].filter(uses).map(({ name }) => name) };
  }

  private pathsOf({ document, sources, project }: Element): string[] {
    const root = this.run.graph?.projects.find((each) => each === project)?.folder.root ?? '';
    const yamlFiles = postOrder<Node>([document], childrenOf).flatMap(({ span }) => span?.file.identity.path ?? []);
    const localSources = sources.flatMap(({ source, tracking }) => {
      const configuredPath = source?.ref === undefined ? tracking?.config.optionalString('path') : undefined;
      return source?.folder ?? (configuredPath === undefined ? [] : path.resolve(root, configuredPath));
    });
    return [...new Set(yamlFiles), ...localSources];
  }
}
