import path from 'node:path';
import { failure, type Warn, warning } from '../diagnostics/diagnostic.js';
import { didYouMean, nearest, quoted } from '../diagnostics/wording.js';
import { Mapping, mappingOf, type Scalar } from '../document/nodes.js';
import { readDocument } from '../document/parse.js';
import { BUILD_SYSTEMS } from '../elements/build-systems.js';
import type { LoadedKind } from '../elements/kind.js';
import { CORE_ELEMENT_KINDS, PLUGIN_ELEMENT_KINDS } from '../elements/kinds.js';
import { manual } from '../elements/kinds/manual.js';
import { unlessMissing } from '../host/files.js';
import type { MirrorPlugin } from '../project/addresses.js';
import type { PluginType } from '../project/plugin-origins.js';
import type { Project } from '../project/project.js';
import { isDefaultsOnly } from '../project/python-plugins.js';
import { PythonKinds } from '../python/kinds.js';
import type { Python, PythonUnavailable } from '../python/python.js';
import { CORE_SOURCE_KINDS, PLUGIN_SOURCE_KINDS } from '../sources/kinds.js';
import type { PinnedPlugin, SourceKind } from '../sources/source.js';
import { type PluginFile, PluginFiles } from './plugin-files.js';
import type { ProjectTree } from './project-tree.js';
import { loadElementKind, loadSourceKind } from './script-plugins.js';

const NOT_INSTALLED: PythonUnavailable = { reason: 'its pip package is not installed', hint: 'install that package' };

export interface FoundElementKind {
  /** Undefined if the kind has no native version and its Python plugin cannot run. */
  readonly loadedKind: LoadedKind | undefined;
  readonly defaults: Mapping;
  /** True if a native version replaces a plugin file that it was not checked against. */
  readonly isUnchecked?: boolean;
}

export interface FoundSourceKind {
  readonly make: SourceKind | undefined;
  readonly plugin?: PinnedPlugin;
  readonly isUnchecked?: boolean;
  /** True if `make` calls the Python host. */
  readonly isPython?: boolean;
}

/**
 * Chooses the implementation of a `kind`: a JavaScript plugin, a native version, or the Python file.
 * docs/python-plugins.md has the rules.
 */
export class Plugins {
  private readonly files: PluginFiles;
  private readonly pythonKinds: PythonKinds;

  constructor(
    tree: ProjectTree,
    private readonly python: Python,
    private readonly warn: Warn,
  ) {
    this.pythonKinds = new PythonKinds(python);
    this.files = new PluginFiles(tree, (wanted) => this.pythonKinds.locate(wanted));
  }

  async element(project: Project, kind: Scalar): Promise<FoundElementKind> {
    const origin = project.plugins.elements.get(kind.text);
    const file = origin && (await this.files.find(project, origin, 'elements'));
    const native = PLUGIN_ELEMENT_KINDS.get(kind.text);
    if (!file) {
      const buildSystem = BUILD_SYSTEMS.get(kind.text);
      const substitute = buildSystem ? { ...manual, defaults: buildSystem } : native;
      const loadedKind = origin
        ? this.fallBackToNative(origin.declaration, substitute, NOT_INSTALLED)
        : undeclared(project, 'elements', kind, CORE_ELEMENT_KINDS, substitute);
      return { loadedKind, defaults: mappingOf(loadedKind?.defaults ?? {}), isUnchecked: origin !== undefined };
    }
    if (file.script !== undefined) {
      const loadedKind = await loadElementKind(this.trusted(file.script, kind));
      return { loadedKind, defaults: defaultsBeside(file.path) ?? mappingOf(loadedKind.defaults ?? {}) };
    }
    const defaults = defaultsBeside(file.path) ?? Mapping.EMPTY;
    const compatible = native?.incompatibleReleases?.includes(file.release ?? '') ? undefined : native;
    const checked = isDefaultsOnly(file.python) ? manual : ifChecked(compatible, file);
    const scope = project.forPlugins();
    if (checked && (await this.prefersNative()))
      return {
        loadedKind: checked === manual ? manual : this.pythonKinds.elementKindWithFallback(checked, file, scope),
        defaults,
      };
    const unavailable = await this.pythonKinds.whyUnavailable();
    if (!unavailable) return { loadedKind: await this.pythonKinds.elementKind(file, scope), defaults };
    return {
      loadedKind: this.fallBackToNative(origin.declaration, native, unavailable, file),
      defaults,
      isUnchecked: true,
    };
  }

  async source(project: Project, kind: Scalar): Promise<FoundSourceKind> {
    const origin = project.plugins.sources.get(kind.text);
    const native = PLUGIN_SOURCE_KINDS.get(kind.text);
    if (!origin) return { make: undeclared(project, 'sources', kind, CORE_SOURCE_KINDS, native) };
    const plugin = await this.files.find(project, origin, 'sources');
    if (plugin?.script !== undefined) return { make: await loadSourceKind(this.trusted(plugin.script, kind)) };
    const checked = plugin && ifChecked(native, plugin);
    if (checked && (await this.prefersNative()))
      return { make: this.pythonKinds.sourceKindWithFallback(checked), plugin };
    const unavailable = plugin ? await this.pythonKinds.whyUnavailable() : NOT_INSTALLED;
    if (!unavailable) return { make: await this.pythonKinds.sourceKind(), plugin, isPython: true };
    return { make: this.fallBackToNative(origin.declaration, native, unavailable, plugin), plugin, isUnchecked: true };
  }

  /**
   * Loads the plugin of an entry under `mirrors`. Python starts only once a download asks the mirror for an address.
   */
  async mirror(project: Project, declaration: Mapping): Promise<MirrorPlugin | undefined> {
    const kind = declaration.scalar('kind');
    const origin = project.plugins['source-mirrors'].get(kind.text);
    const warnSkipped = ({ reason, hint }: PythonUnavailable) => {
      const message = `the mirror ${quoted(declaration.string('name'))} is passed over, as ${reason}`;
      this.warn(warning('unsupported-plugin', message, { ...kind.place, hint }));
    };
    if (this.python.settings.mode === 'never') return undefined;
    if (!origin) throw notDeclared(project, 'source-mirrors', kind, ['default']);
    declaration.allowOnly(['name', 'kind', 'config']);
    const file = await this.files.find(project, origin, 'source-mirrors');
    if (file) return this.pythonKinds.mirror(file, declaration, project.forPlugins(), warnSkipped);
    warnSkipped(NOT_INSTALLED);
    return undefined;
  }

  private async prefersNative(): Promise<boolean> {
    if (this.python.settings.mode !== 'always') return true;
    const unavailable = await this.pythonKinds.whyUnavailable();
    if (unavailable)
      this.warn(
        warning('python-unavailable', `no Python plugin runs, as ${unavailable.reason}`, { hint: unavailable.hint }),
      );
    return unavailable !== undefined;
  }

  private trusted(script: string, kind: Scalar): string {
    if (this.python.settings.isTrusted) return script;
    const message = `the plugin ${quoted(kind.text)} is the project's own code, and this job may hold secrets`;
    throw kind.error('untrusted-code', message, 'set the input `trust-project-code` if the checkout can be trusted');
  }

  /** Returns the native version of a Python plugin that cannot run. Warns that it may differ, or that there is none. */
  private fallBackToNative<Kind>(
    declaration: Scalar,
    native: Kind | undefined,
    unavailable: PythonUnavailable,
    file?: PluginFile,
  ): Kind | undefined {
    const name = quoted(declaration.text);
    const why = `${file ? path.basename(file.path) : 'its plugin'} does not run, as ${unavailable.reason}`;
    const extras = { ...declaration.place, hint: unavailable.hint };
    if (native) {
      const message = `Compositor's own version of the kind ${name} stands in, and was not checked against this plugin: ${why}`;
      const details = ["What it builds is not pushed to bst's caches."];
      this.warn(warning('unchecked-plugin', message, { ...extras, details }));
    } else {
      this.warn(warning('unsupported-plugin', `elements that use the kind ${name} have no key: ${why}`, extras));
    }
    return native;
  }
}

function ifChecked<Kind>(native: Kind | undefined, { release }: PinnedPlugin): Kind | undefined {
  return release === undefined ? undefined : native;
}

function defaultsBeside(pythonFile: string): Mapping | undefined {
  const file = pythonFile.replace(/py$/, 'yaml');
  return unlessMissing(() => readDocument({ name: path.basename(file), path: file }));
}

/**
 * Returns the implementation of a kind that project.conf does not declare, or throws. It must be a core kind, except in
 * the older format, where many of today's plugins were core kinds.
 */
function undeclared<Kind>(
  project: Project,
  type: PluginType,
  kind: Scalar,
  core: ReadonlyMap<string, Kind>,
  native: Kind | undefined,
): Kind {
  const builtIn = core.get(kind.text);
  if (builtIn) return builtIn;
  if (native && project.olderFormat) {
    project.olderFormat.noteUndeclared(kind.text);
    return native;
  }
  throw notDeclared(
    project,
    type,
    kind,
    native ? undefined : [...core.keys(), ...(type === 'elements' ? ['link'] : [])],
  );
}

/** Returns the error for an undeclared kind. If `builtIn` is given, the hint may suggest a similar name. */
function notDeclared(project: Project, type: PluginType, kind: Scalar, builtIn?: readonly string[]): Error {
  const similar = builtIn && didYouMean(nearest(kind.text, [...builtIn, ...project.plugins[type].keys()]));
  const message = `the project has no ${type.slice(0, -1).replace('-', ' ')} kind ${quoted(kind.text)}`;
  const hint = similar ?? 'declare it under `plugins` in project.conf';
  return failure('plugin-not-found', message, {
    ...kind.place,
    subject: `${project.prefix}${type}/${kind.text}`,
    hint,
  });
}
