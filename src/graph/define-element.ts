import { compose, composeFully } from '../document/compose.js';
import { Mapping, Scalar } from '../document/nodes.js';
import { Variables } from '../document/variables.js';
import type { Definition, Dependency, Element } from '../elements/element.js';
import type { LoadedKind } from '../elements/kind.js';
import { getOrCreate } from '../host/collections.js';
import { hostArchitecture, hostSystem } from '../host/platform.js';
import { architectureOf } from '../project/options.js';
import type { Project, ConfPass } from '../project/project.js';
import { refuseProtectedVariables } from '../project/settings.js';
import type { Platform } from '../sandbox/sandbox.js';
import type { ElementSource } from '../sources/source.js';
import type { Declaration } from './declarations.js';
import type { SourceDefiner } from './define-sources.js';
import type { DependencyEntry } from './dependency-list.js';
import type { Plugins } from './plugins.js';

/**
 * The defaults of one kind in one project. Composed from project.conf, then the kind's own, then its `elements:` entry.
 */
interface KindDefaults {
  readonly loadedKind: LoadedKind | undefined;
  readonly isUnchecked: boolean;
  readonly variables: Variables;
  readonly environment: Mapping;
  readonly uncachedEnvironment: readonly string[];
  readonly config: Mapping;
  readonly splitRules: Mapping;
  readonly sandbox: Mapping;
}

/** An element whose definition has started. Its sources may still be waiting for the Python host. */
export interface StartedElement {
  /**
   * Completes the element with its dependencies. If a dependency is missing, the kind is not asked to configure the
   * element, because it would only repeat that error.
   */
  finish(
    dependencies: readonly { entry: DependencyEntry; element: Element }[],
    hasAllDependencies: boolean,
  ): Promise<Element>;
}

/** Composes declarations with their defaults into elements. */
export class ElementDefiner {
  private readonly defaultsByKind = new Map<Project, Map<string, Promise<KindDefaults>>>();
  private readonly platforms = new Map<Mapping, Platform>();

  constructor(
    private readonly plugins: Plugins,
    private readonly sources: SourceDefiner,
  ) {}

  /**
   * Does the work that needs no dependency. Starting all elements before finishing any lets the Python host get all its
   * requests in one batch.
   */
  async start(declaration: Declaration): Promise<StartedElement> {
    const { file, document } = declaration;
    const { project, localName, kind } = file;
    const pass = kind === 'junction' ? 'early' : 'full';
    const defaultsByKind = getOrCreate(this.defaultsByKind, project, () => new Map<string, Promise<KindDefaults>>());
    const base = await getOrCreate(defaultsByKind, kind, () =>
      this.kindDefaults(project, document.scalar('kind'), pass),
    );
    const variables = variablesOf(document, localName, base.variables);
    // Skip the check for a junction: in the early pass, variables that are included from junctions are still undefined.
    if (pass === 'full') variables.check();
    const sources = await this.sources.start(file, document, variables, pass);
    return {
      finish: async (found, hasAllDependencies) => {
        const definition = this.definitionOf(declaration, base, variables, found, await allInOrder(sources));
        const { loadedKind } = base;
        const recipe =
          loadedKind && hasAllDependencies
            ? await loadedKind.configure(checkedAgainstKind(definition, loadedKind))
            : undefined;
        return { ...definition, loadedKind, recipe };
      },
    };
  }

  private definitionOf(
    { file, document }: Declaration,
    base: KindDefaults,
    variables: Variables,
    found: readonly { entry: DependencyEntry; element: Element }[],
    sources: readonly ElementSource[],
  ): Definition {
    const { project, name, localName, kind } = file;
    const section = (key: 'environment' | 'config' | 'sandbox') => composeFully(base[key], document.mapping(key));
    const unexpanded = { environment: section('environment'), config: section('config') };
    const sandbox = variables.expand(section('sandbox'));
    const dependencies = found.map(
      ({ entry: { path, declaration, build, runtime, strict, configs }, element }): Dependency => {
        return {
          element,
          path,
          declaration,
          build,
          runtime,
          strict,
          configs: configs.map((config) => variables.expand(config)),
        };
      },
    );
    return {
      name,
      localName,
      kind,
      description: document.optionalString('description') ?? '',
      project,
      document,
      dependencies,
      buildDependencies: dependencies.filter(({ build }) => build).map(({ element }) => element),
      runtimeDependencies: dependencies.filter(({ runtime }) => runtime).map(({ element }) => element),
      variables,
      environment: variables.expand(unexpanded.environment).texts(),
      uncachedEnvironment: [...base.uncachedEnvironment, ...document.strings('environment-nocache')],
      publicData: variables.expand(publicDataOf(document, base.splitRules)),
      config: variables.expand(unexpanded.config),
      unexpanded,
      platform: getOrCreate(this.platforms, sandbox, () => platformOf(sandbox)),
      sources,
      isUnchecked: base.isUnchecked || project.isInOlderFormat || sources.some(({ isUnchecked }) => isUnchecked),
    };
  }

  private async kindDefaults(project: Project, kind: Scalar, pass: ConfPass): Promise<KindDefaults> {
    const { loadedKind, defaults: own, isUnchecked = false } = await this.plugins.element(project, kind);
    const { conf, variableDefinitions } = project.settings(pass);
    const shared = pass === 'full' ? conf : Mapping.EMPTY;
    const defaults = compose(
      withSplitRules(own, shared.mapping('split-rules')),
      conf.mapping('elements').mapping(kind.text),
    );
    const base = {
      loadedKind,
      isUnchecked,
      variables: new Variables(
        composeFully(variableDefinitions, refuseProtectedVariables(defaults.mapping('variables'))),
      ),
      environment: compose(shared.mapping('environment'), defaults.mapping('environment')),
      uncachedEnvironment: [shared, defaults].flatMap((layer) => layer.strings('environment-nocache')),
      config: defaults.mapping('config'),
      splitRules: defaults.mapping('public').mapping('bst').mapping('split-rules'),
      sandbox: compose(shared.mapping('sandbox'), defaults.mapping('sandbox')),
    };
    for (const section of [base.environment, base.config, base.splitRules, base.sandbox]) base.variables.share(section);
    return base;
  }
}

/** Awaits the promises in order, so that the error thrown is the first in the list and does not depend on timing. */
async function allInOrder<T>(pending: readonly Promise<T>[]): Promise<T[]> {
  const results: T[] = [];
  for (const each of pending) results.push(await each);
  return results;
}

function variablesOf(document: Mapping, localName: string, base: Variables): Variables {
  const own = refuseProtectedVariables(composeFully(document.mapping('variables'))).with(
    'element-name',
    new Scalar(localName),
  );
  const serial = (own.optionalScalar('notparallel') ?? base.definition('notparallel'))?.boolean('"notparallel"');
  return new Variables(serial ? own.with('max-jobs', new Scalar('1')) : own, base);
}

/** Composes an element's public data. Only the split rules are inherited from the kind's public data. */
function publicDataOf(document: Mapping, splitRules: Mapping): Mapping {
  return composeFully(withSplitRules(document, splitRules).mapping('public'));
}

function withSplitRules(owner: Mapping, below: Mapping): Mapping {
  const data = owner.mapping('public');
  const bst = data.mapping('bst');
  return owner.with('public', data.with('bst', bst.with('split-rules', compose(below, bst.mapping('split-rules')))));
}

function platformOf(sandbox: Mapping): Platform {
  sandbox.allowOnly(['build-os', 'build-arch', 'build-uid', 'build-gid', 'remote-apis-socket']);
  const architecture = sandbox.optionalScalar('build-arch');
  const socket = sandbox.mapping('remote-apis-socket').allowOnly(['path', 'action-cache-enable-update']);
  return {
    system: (sandbox.optionalString('build-os') ?? '').toLowerCase() || hostSystem(),
    architecture: architecture?.text ? architectureOf(architecture) : hostArchitecture(),
    uid: sandbox.integer('build-uid'),
    gid: sandbox.integer('build-gid'),
    remoteApisSocket:
      socket === Mapping.EMPTY
        ? undefined
        : { path: socket.string('path'), updatesActionCache: socket.boolean('action-cache-enable-update') ?? false },
  };
}

function checkedAgainstKind(definition: Definition, { forbids = [], configuresDependencies }: LoadedKind): Definition {
  const { kind, dependencies, sources } = definition;
  const [config] = dependencies.flatMap(({ configs }) => configs);
  if (config && !configuresDependencies) {
    throw config.error('invalid-dependency-config', `the dependencies of a ${kind} element cannot have a \`config\``);
  }
  const runtime = dependencies.find((dependency) => dependency.runtime);
  if (runtime && forbids.includes('runtime-dependencies')) {
    throw runtime.declaration.error(
      'element-forbidden-rdepends',
      `a ${kind} element cannot have runtime dependencies`,
      'use `build-depends`',
    );
  }
  const build = dependencies.find((dependency) => dependency.build);
  if (build && forbids.includes('build-dependencies'))
    throw build.declaration.error('element-forbidden-bdepends', `a ${kind} element cannot have build dependencies`);
  if (sources[0] && forbids.includes('sources'))
    throw sources[0].declaration.error('element-forbidden-sources', `a ${kind} element cannot have sources`);
  return definition;
}
