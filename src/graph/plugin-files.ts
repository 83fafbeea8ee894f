import fs from 'node:fs';
import path from 'node:path';
import { choiceHint, quoted } from '../diagnostics/wording.js';
import { findPipPlugin, type LocatePlugin } from '../project/pip-packages.js';
import type { PluginOrigin, PluginType } from '../project/plugin-origins.js';
import type { Project } from '../project/project.js';
import { readWithImports } from '../project/python-plugins.js';
import type { PinnedPlugin } from '../sources/source.js';
import { hashOfText } from '../store/digest.js';
import { CHECKED_PLUGINS } from './checked-plugins.js';
import type { ProjectTree } from './project-tree.js';

export interface PluginFile extends PinnedPlugin {
  /**
   * The `.mjs` file beside the Python file, if there is one. It wins over both the native version and the Python file.
   */
  readonly script: string | undefined;
}

type Location = Pick<PinnedPlugin, 'path' | 'name' | 'packagesFolder'>;

/** Follows a kind's declaration to its file: in the project, through junctions, or in a pip package. */
export class PluginFiles {
  constructor(
    private readonly tree: ProjectTree,
    private readonly locateInPython: LocatePlugin,
  ) {}

  /** Returns undefined if the plugin is in a pip package that is not installed. */
  async find(project: Project, origin: PluginOrigin, type: PluginType): Promise<PluginFile | undefined> {
    const { declaration, allowsDeprecated } = origin;
    const found = await this.locate(project, origin, type, []);
    if (!found) return undefined;
    const { missing, ...location } = found;
    const known = { ...location, declaration, allowsDeprecated };
    const script = location.path.replace(/py$/, 'mjs');
    if (type !== 'source-mirrors' && fs.existsSync(script))
      return { ...known, script, python: '', hash: '', release: undefined };
    const modules = readWithImports(path.dirname(location.path), path.basename(location.path, '.py'));
    const [python] = modules.values();
    if (python === undefined) throw missing();
    // A fork may change only an imported module, so the plugin counts as a checked release only if every module is
    // known.
    const releases = [...modules].map(([name, text]) => CHECKED_PLUGINS[`${type}/${name}`]?.[hashOfText(text)]);
    const release = releases.includes(undefined) ? undefined : releases[0];
    return { ...known, script: undefined, python, hash: hashOfText([...modules.values()].join('\0')), release };
  }

  private async locate(
    project: Project,
    origin: PluginOrigin,
    type: PluginType,
    trail: readonly Project[],
  ): Promise<(Location & { missing: () => Error }) | undefined> {
    const { declaration } = origin;
    const kind = declaration.text;
    if (origin.type === 'junction') {
      const subproject = await this.tree.subproject(project, origin.junction.text, origin.junction);
      const next = subproject.plugins[type].get(kind);
      if (next && !trail.includes(subproject)) return this.locate(subproject, next, type, [...trail, project]);
      const message = `the project behind ${origin.junction.text} does not provide the kind ${quoted(kind)}`;
      const hint = choiceHint(kind, [...subproject.plugins[type].keys()]);
      throw declaration.error('junction-plugin-not-found', message, hint);
    }
    const installed =
      origin.type === 'local'
        ? { path: moduleFile(origin.folder, kind) }
        : await findPipPlugin(origin.requirement, type, declaration, this.locateInPython);
    if (!installed) return undefined;
    const relative = path.relative(project.folder.root, installed.path);
    return {
      ...installed,
      name: origin.type === 'local' ? project.prefix + relative : installed.path,
      missing: () => declaration.error('plugin-not-found', `the plugin file ${relative} does not exist`),
    };
  }
}

/** Returns the file of a kind's module. As in Python, a package wins over a file of the same name. */
function moduleFile(folder: string, kind: string): string {
  const inPackage = path.join(folder, kind, '__init__.py');
  return fs.existsSync(inPackage) ? inPackage : path.join(folder, `${kind}.py`);
}
