import type { Compositor } from '../../compositor.js';
import { runOf, RunTrait } from '../run-trait.js';
import { PROJECT, type Run } from '../run.js';

export interface CompositeData {
  /** The active composites: each is an element whose sources are replaced by a local folder. */
  readonly composites: readonly { readonly element: string; readonly folder: string }[];
}

/** Binds to each element that a composite replaces, directly or through its junction, and to a project that has any. */
export class CompositeTrait extends RunTrait {
  static override readonly traitName = 'composite';

  static canBind(identifier: string, compositor: Compositor): boolean {
    return compositesOf(identifier, runOf(compositor)).length > 0;
  }

  override info() {
    const folders = compositesOf(this.identifier, this.run).map(({ folder }) => folder);
    return `${this.identifier === PROJECT ? 'with' : 'from'} the checkout ${folders.join(', ')}`;
  }

  override statusIcons() {
    return ['🔀'];
  }

  override customData(): CompositeData {
    return { composites: compositesOf(this.identifier, this.run) };
  }
}

export function compositesOf(identifier: string, { graph }: Run): CompositeData['composites'] {
  const applies = (replaced: string) => identifier === PROJECT || `${identifier}:`.startsWith(`${replaced}:`);
  return (
    graph?.composites.filter(({ element }) => applies(element)).map(({ element, folder }) => ({ element, folder })) ??
    []
  );
}
