import { failure } from '../diagnostics/diagnostic.js';
import { Encoded } from '../document/key-encoding.js';
import type { Definition } from '../elements/element.js';
import type { ElementKind, LoadedKind, Product, Recipe, Workshop } from '../elements/kind.js';
import type { Environment, SandboxLayout } from '../sandbox/sandbox.js';
import type { PinnedPlugin, PluginProject } from '../sources/source.js';
import { folderAt } from '../store/tree-paths.js';
import { Tree } from '../store/tree.js';
import { buildCallbacks } from './build-callbacks.js';
import { elementIdentity, graphCallbacks } from './graph-callbacks.js';
import { receivedNode } from './handles.js';
import type { PythonHost } from './host.js';
import type { Request } from './job.js';
import { fileOf, warnOfDeprecation } from './plugin-file.js';
import type { ElementSpec, Handle, SandboxState, SentNode } from './protocol.js';
import type { JobTrees } from './trees.js';

/** The constants of a plugin's class, as the host's `elementKind` request returns them. */
interface KindDescription extends Pick<ElementKind, 'strict' | 'forbids' | 'configuresDependencies'> {
  /** `BST_ARTIFACT_VERSION`, as the JSON that is hashed. */
  readonly version: string;
  /** True if the class is a `BuildElement` or a `ScriptElement`. */
  readonly isCommandElement: boolean;
  readonly isScript: boolean;
  readonly deprecation: string | null;
}

/** Makes an element kind whose keys and builds come from a Python plugin. */
export async function pythonElementKind(
  host: PythonHost,
  plugin: PinnedPlugin,
  project: PluginProject,
): Promise<LoadedKind> {
  const { version, isCommandElement, isScript, deprecation, ...rules } = await host.request<KindDescription>({
    method: 'elementKind',
    params: { file: fileOf(plugin) },
    plugin,
    subject: plugin.declaration,
    isQuick: true,
    warn: project.warn,
  });
  if (deprecation !== null) warnOfDeprecation(plugin, deprecation, project);
  return {
    ...rules,
    version: Encoded.verbatim(version),
    async configure(definition): Promise<Recipe> {
      const element = new PythonElement(host, plugin, project, definition);
      const { key, runsCommands } = await element.define();
      return {
        key: Encoded.verbatim(key),
        runsCommands,
        isScript,
        // Many plugins leave BST_RUN_COMMANDS set and run no command. They need a sandbox only once they run one.
        needsSandbox: runsCommands && isCommandElement,
        prepare: (workshop) => element.prepare(workshop),
        assemble: (workshop) => element.assemble(workshop),
      };
    },
  };
}

/** Sends the Python host the requests about one element. */
export class PythonElement {
  constructor(
    private readonly host: PythonHost,
    private readonly plugin: PinnedPlugin,
    private readonly project: PluginProject,
    private readonly definition: Definition,
  ) {}

  define(): Promise<{ key: string; runsCommands: boolean }> {
    const callbacks = graphCallbacks(this.host);
    return this.host.request({ ...this.request('defineElement', this.spec()), isQuick: true, callbacks });
  }

  async prepare(workshop: Workshop): Promise<SandboxLayout & { environment: Environment }> {
    const { request, trees } = this.buildRequest('prepare', workshop);
    const { tree, marked, cwd, environment, companions } = await this.host.request<SandboxState>(request);
    return {
      root: trees.root(tree),
      writable: marked,
      workingDirectory: cwd,
      environment,
      companions: companions.map((each) => trees.root(each)),
    };
  }

  async assemble(workshop: Workshop): Promise<Product> {
    interface Assembled {
      tree: Handle;
      collect: string | null;
      publicData: SentNode;
    }
    const { request, trees } = this.buildRequest('assemble', workshop);
    const result = await this.host.request<Assembled>(request);
    const files = result.collect === null ? Tree.EMPTY : folderAt(trees.root(result.tree), result.collect);
    if (files) return { files, publicData: receivedNode(result.publicData).asMapping() };
    throw failure('missing-install-root', `the plugin left no folder ${result.collect ?? ''} to collect`);
  }

  private buildRequest(method: string, workshop: Workshop): { request: Request; trees: JobTrees } {
    const { host, definition } = this;
    const [trees, spec] = [host.newTrees(), this.spec()];
    const callbacks = {
      ...graphCallbacks(host),
      ...trees.callbacks,
      ...buildCallbacks({ host, trees, workshop, definition }),
    };
    const request = { ...this.request(method, spec), callbacks, onLog: workshop.log, signal: workshop.signal };
    return { request, trees };
  }

  private request(method: string, spec: ElementSpec): Request {
    const subject = this.definition.document.required('kind');
    return { method, params: { spec }, plugin: this.plugin, subject, warn: this.project.warn };
  }

  private spec(): ElementSpec {
    const { host, definition, project } = this;
    const declaration = definition.document.required('kind');
    return {
      ...elementIdentity(host, definition),
      handle: host.plugins.handleOf({ declaration, project }, definition),
      file: fileOf(this.plugin),
      declaration: host.nodes.handleOf(declaration),
      config: host.nodes.send(definition.config),
      dependencies: definition.dependencies
        .filter(({ build }) => build)
        .flatMap(({ element, path, configs }) =>
          (configs.length > 0 ? configs : [undefined]).map((config) => ({
            identity: elementIdentity(host, element),
            path,
            config: config && host.nodes.send(config),
          })),
        ),
    };
  }
}
