import { failure } from '../diagnostics/diagnostic.js';
import type { Mapping } from '../document/nodes.js';
import type { ElementKind, LoadedKind } from '../elements/kind.js';
import { once } from '../host/collections.js';
import type { MirrorPlugin } from '../project/addresses.js';
import type { LocatePlugin } from '../project/pip-packages.js';
import type { PinnedPlugin, PluginProject, SourceKind } from '../sources/source.js';
import type { PythonHost } from './host.js';
import type { Python, PythonUnavailable } from './python.js';

/** Makes the engine's kinds from Python plugins. Python starts only when a kind first needs it. */
export class PythonKinds {
  constructor(private readonly python: Python) {}

  /** Starts Python. Returns the reason if it cannot run, and otherwise undefined. */
  async whyUnavailable(): Promise<PythonUnavailable | undefined> {
    const host = await this.python.host();
    return 'reason' in host ? host : undefined;
  }

  readonly locate: LocatePlugin = async (wanted) => {
    if (await this.whyUnavailable()) return null;
    return (await this.host()).request({ method: 'locatePlugin', params: wanted, isQuick: true });
  };

  async sourceKind(): Promise<SourceKind> {
    const [host, { pythonSource }] = await Promise.all([this.host(), import('./source-kind.js')]);
    return (definition) => pythonSource(host, definition);
  }

  async elementKind(plugin: PinnedPlugin, project: PluginProject): Promise<LoadedKind> {
    const [host, { pythonElementKind }] = await Promise.all([this.host(), import('./element-kind.js')]);
    return pythonElementKind(host, plugin, project);
  }

  /** Wraps a native source kind, so that its Python plugin performs the operations in `delegatedToPlugin`. */
  sourceKindWithFallback(native: SourceKind): SourceKind {
    return async (definition) => {
      const source = await native(definition);
      if (!source.delegatedToPlugin || this.python.whyUnavailable()) return source;
      const viaPython = once(
        async () => new (await import('./source-kind.js')).PythonSource(await this.host(), definition),
      );
      const delegated = new Set(source.delegatedToPlugin);
      return {
        ...source,
        fetch: delegated.has('fetch')
          ? async (...args) => (await viaPython()).fetch(...args)
          : source.fetch?.bind(source),
        track: delegated.has('track')
          ? async (...args) => (await viaPython()).track(...args)
          : source.track?.bind(source),
      };
    };
  }

  /** Wraps a native element kind, so that its Python plugin builds the elements whose recipe has no `assemble`. */
  elementKindWithFallback(native: ElementKind, plugin: PinnedPlugin, project: PluginProject): ElementKind {
    return {
      ...native,
      configure: (definition) => {
        const recipe = native.configure(definition);
        if (recipe.assemble || this.python.whyUnavailable()) return recipe;
        const viaPython = once(async () => {
          const { PythonElement } = await import('./element-kind.js');
          return new PythonElement(await this.host(), plugin, project, definition);
        });
        return {
          ...recipe,
          prepare: async (workshop) => (await viaPython()).prepare(workshop),
          assemble: async (workshop) => (await viaPython()).assemble(workshop),
        };
      },
    };
  }

  /**
   * Makes a mirror from a plugin. If Python cannot run, the mirror serves no alias, and `onUnavailable` gets the
   * reason.
   */
  mirror(
    plugin: PinnedPlugin,
    declaration: Mapping,
    project: PluginProject,
    onUnavailable: (unavailable: PythonUnavailable) => void,
  ): MirrorPlugin {
    const viaPython = once(async () => {
      const { pythonMirror } = await import('./mirror-kind.js');
      return pythonMirror(await this.host(), plugin, declaration, project);
    });
    return {
      aliases: once(async () => {
        const unavailable = await this.whyUnavailable();
        if (unavailable) onUnavailable(unavailable);
        return unavailable ? [] : (await viaPython()).aliases();
      }),
      address: async (url) => (await viaPython()).address(url),
    };
  }

  private async host(): Promise<PythonHost> {
    const host = await this.python.host();
    if (!('reason' in host)) return host;
    throw failure('python-unavailable', `this needs its Python plugin, and ${host.reason}`, { hint: host.hint });
  }
}
