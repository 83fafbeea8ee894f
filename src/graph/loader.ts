import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import type { Problems } from '../diagnostics/problems.js';
import { quoted } from '../diagnostics/wording.js';
import type { Scalar } from '../document/nodes.js';
import type { Element } from '../elements/element.js';
import { junctionSettings } from '../elements/kinds/junction.js';
import { once, postOrder, present, getOrCreate } from '../host/collections.js';
import { isDirectory } from '../host/files.js';
import type { CompositeEntry } from '../project/composites-file.js';
import { ProjectFolder, viaChain } from '../project/folder.js';
import type { ProjectLocation } from '../project/location.js';
import { Project, type ProjectContext } from '../project/project.js';
import type { Python } from '../python/python.js';
import { PYTHON_PLUGIN_HINT, sourcesKeyInput } from '../sources/gather.js';
import { type Declaration, junctionDeclaration, readDeclarations } from './declarations.js';
import { ElementDefiner, type StartedElement } from './define-element.js';
import { SourceDefiner } from './define-sources.js';
import type { ElementFile } from './element-files.js';
import { Plugins } from './plugins.js';
import { ProjectTree } from './project-tree.js';
import { selfJunctionPaths } from './self-junction.js';
import { StagingOrder } from './staging-order.js';

export interface LoadContext extends Omit<ProjectContext, 'findSubproject'>, ProjectLocation {
  /** Runs Python plugins. Its settings also say whether the project's code may run at all. */
  readonly python: Python;
  /** Returns a folder with a junction's sources, and fetches them if necessary. */
  junctionFolder(junction: Element): Promise<string>;
}

/** Loads a project, its subprojects and their elements, with one set of composites. */
export class Loader {
  readonly tree = new ProjectTree((junction, reference) => this.openJunction(junction, reference));
  readonly incomplete = new Set<Element>();
  private readonly definer: ElementDefiner;
  private readonly projectContext: ProjectContext;

  constructor(
    private readonly context: LoadContext,
    private readonly swaps: ReadonlyMap<string, CompositeEntry>,
  ) {
    const plugins = new Plugins(this.tree, context.python, context.warn);
    this.definer = new ElementDefiner(plugins, new SourceDefiner(plugins, swaps, context.userConfig, context.warn));
    this.projectContext = {
      ...context,
      findSubproject: (from, junction, reference) => this.tree.subproject(from, junction, reference),
    };
  }

  openTop(): Promise<Project> {
    const { root, repository } = this.context;
    const folder = new ProjectFolder(root, repository, '', []);
    return Project.open(
      present(folder.document(path.join(root, 'project.conf'), 'project.conf')),
      folder,
      this.projectContext,
    );
  }

  /** Loads the elements of these files and all their dependencies, dependencies first. */
  async elements(targets: readonly ElementFile[], problems: Problems): Promise<Map<ElementFile, Element>> {
    const elements = new Map<ElementFile, Element>();
    const order = new StagingOrder();
    const started = new Map<Declaration, Promise<StartedElement>>();
    for (const declaration of await readDeclarations(targets, this.tree, problems)) {
      const starting = this.definer.start(declaration);
      started.set(declaration, starting);
      // Start one element at a time, because starting may open junctions. The next loop reports errors in element
      // order.
      await starting.catch(() => undefined);
    }
    for (const [declaration, starting] of started) {
      const edges = declaration.edges.filter(({ file }) => elements.has(file));
      const hasAllDependencies = declaration.hasAllDependencies && edges.length === declaration.edges.length;
      const dependencies = order
        .sort({ ...declaration, edges })
        .map(({ entry, file }) => ({ entry, element: present(elements.get(file)) }));
      const element = await problems.attempt(
        async () => (await starting).finish(dependencies, hasAllDependencies),
        declaration.file,
      );
      if (element) elements.set(declaration.file, element);
      if (element && !hasAllDependencies) this.incomplete.add(element);
    }
    problems.countStopped(dependentCounter([...started.keys()]));
    return elements;
  }

  private async openJunction(file: ElementFile, reference: Scalar | undefined): Promise<Project> {
    const declaration = junctionDeclaration(file);
    const visiblePaths = this.swaps.has(file.name) ? undefined : selfJunctionPaths(declaration.document, file.project);
    const document = visiblePaths ? declaration.document.without('sources') : declaration.document;
    const junction = await (await this.definer.start({ ...declaration, document })).finish([], true);
    const settings = junctionSettings(junction);
    const sources = visiblePaths
      ? file.project.folder.root
      : fs.realpathSync.native(await this.sourceFolder(junction, reference));
    const subfolder = path.join(sources, settings.path?.text ?? '');
    // A composite may name the checkout or the subproject's own folder in it.
    const root = this.swaps.has(file.name) && !isDirectory(subfolder) ? sources : subfolder;
    const via = viaChain(`${file.name} is entered`, reference);
    const folder = isDirectory(root)
      ? new ProjectFolder(fs.realpathSync.native(root), sources, `${file.localName}:`, via, visiblePaths)
      : undefined;
    const conf = folder?.document(path.join(folder.root, 'project.conf'), 'project.conf', settings.path);
    if (folder && conf)
      return Project.open(conf, folder, this.projectContext, { parent: file.project, name: file.name, settings });
    const where = settings.path ? `in ${quoted(settings.path.text)}` : 'at their top';
    const place = (this.swaps.get(file.name)?.value ?? reference ?? junction.document).place;
    throw failure('invalid-junction', `the sources of junction ${file.name} have no project.conf ${where}`, place);
  }

  private async sourceFolder(junction: Element, reference: Scalar | undefined): Promise<string> {
    const [first, second] = junction.sources;
    const unknown = junction.sources.find(({ source }) => !source);
    if (unknown) {
      const message = `the junction ${junction.name} cannot be opened: the Python plugin of the kind ${quoted(unknown.kind)} does not run`;
      throw unknown.declaration.error(
        'unsupported-plugin',
        message,
        `${PYTHON_PLUGIN_HINT}; or swap the junction for a checkout in composites.yml`,
      );
    }
    if (sourcesKeyInput(junction.sources) === undefined) {
      const place = (reference ?? junction.document).place;
      throw failure('subproject-inconsistent', `a source of junction ${junction.name} has no ref`, {
        ...place,
        subject: junction.name,
        hint: `run \`compositor source track ${junction.name}\``,
      });
    }
    return (second ? undefined : first?.source?.folder) ?? this.context.junctionFolder(junction);
  }
}

/** Returns a function that counts the given element files plus all files that depend on them. */
function dependentCounter(declarations: readonly Declaration[]): (files: ReadonlySet<object>) => number {
  const dependents = once(() => {
    const table = new Map<object, object[]>();
    for (const { file, edges } of declarations)
      for (const edge of edges) getOrCreate(table, edge.file, () => []).push(file);
    return table;
  });
  return (files) => postOrder(files, (file) => dependents().get(file) ?? []).length;
}
