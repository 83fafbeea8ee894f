import type { Element } from '../../../elements/element.js';
import { present } from '../../../host/collections.js';
import { withoutLogin } from '../../../network/faults.js';
import type { Compositor } from '../../compositor.js';
import { isInRepository, lastChangeOf } from '../../traits/git.js';
import { runOf, RunTrait } from '../run-trait.js';
import { containerOf, type Run } from '../run.js';

export interface ElementData {
  readonly kind: string;
  /** Null if a source has no ref, or a kind is unknown. */
  readonly key: string | null;
  /** The path of the element's .bst file. */
  readonly path: string | undefined;
  readonly buildDependencies: readonly string[];
  readonly runtimeDependencies: readonly string[];
}

export function elementData(element: Element, { state, graph }: Run): ElementData {
  return {
    kind: element.kind,
    key: state.outcomes?.get(element)?.artifact?.keys.strong ?? graph?.keys.strict(element) ?? null,
    path: fileOf(element),
    buildDependencies: element.buildDependencies.map(({ name }) => name),
    runtimeDependencies: element.runtimeDependencies.map(({ name }) => name),
  };
}

function fileOf(element: Element | undefined): string | undefined {
  return element?.document.span?.file.identity.path;
}

export class ElementTrait extends RunTrait {
  static override readonly traitName = 'element';

  static canBind(identifier: string, compositor: Compositor): boolean {
    return runOf(compositor).elements.has(identifier);
  }

  override label() {
    return this.identifier;
  }

  override icon() {
    return '🧩';
  }

  override parent() {
    return containerOf(this.identifier);
  }

  override diagnostics() {
    return this.run.diagnosticsOf(this.identifier);
  }

  override customData(): ElementData {
    return elementData(this.element, this.run);
  }
}

export class SourcesTrait extends RunTrait {
  static override readonly traitName = 'sources';

  static canBind(identifier: string, compositor: Compositor): boolean {
    return Boolean(runOf(compositor).elements.get(identifier)?.sources.length);
  }

  override isValid() {
    return this.customData().sources.every(({ pinned }) => pinned);
  }

  override diagnostics() {
    return this.element.sources
      .filter(({ source }) => source?.key === undefined)
      .map(({ kind, source, declaration }) => ({
        code: 'invalid-asset',
        message: source ? `its ${kind} source has no ref` : `the plugin of its ${kind} source does not run`,
        ...declaration.place,
      }));
  }

  override customData() {
    const sources = this.element.sources.map(({ kind, source, tracking }) => {
      // `describe` may return nothing for a source without a ref, so fall back on the configured URL or path.
      const url =
        source?.describe?.()[0]?.url ??
        tracking?.config.optionalString('url') ??
        tracking?.config.optionalString('path');
      return { kind, url: url && withoutLogin(url), ref: source?.ref, pinned: source?.key !== undefined };
    });
    return { sources };
  }
}

/** Gives the last git commit that changed an element's file. */
export class LastChangeTrait extends RunTrait {
  static override readonly traitName = 'last-change';
  static override readonly lightweight = false;

  static canBind(identifier: string, compositor: Compositor): boolean {
    const file = fileOf(runOf(compositor).elements.get(identifier));
    return file !== undefined && isInRepository(file);
  }

  override async customData() {
    return { lastChange: await lastChangeOf(present(fileOf(this.element))) };
  }
}
