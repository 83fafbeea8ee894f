import { ArtifactTable } from '../build/artifact-table.js';
import type { BuildServices } from '../build/workshop.js';
import type { Cache } from '../caches/cache.js';
import { Caches } from '../caches/caches.js';
import { RegistryCache } from '../caches/registry/registry-cache.js';
import { type RegistryOptions, registrySettings } from '../caches/registry/settings.js';
import { variantOf } from '../caches/registry/variant.js';
import type { RemoteOptions } from '../caches/remote/choice.js';
import { RemoteCaches } from '../caches/remote/remote-caches.js';
import type { Diagnostic, Warn } from '../diagnostics/diagnostic.js';
import { Mapping } from '../document/nodes.js';
import type { Element } from '../elements/element.js';
import { type Graph, type GraphRequest, loadGraph, touchedByComposites } from '../graph/graph.js';
import type { LoadContext } from '../graph/loader.js';
import type { NetworkSettings } from '../network/retries.js';
import { type CompositesDocument, givenComposites } from '../project/composites-file.js';
import { locateProject, type Location } from '../project/location.js';
import { loadUserConfig, type Tuning, type UserConfig } from '../project/user-config.js';
import { workspaceWarnings } from '../project/workspaces.js';
import type { InstallModules } from '../python/modules.js';
import { Python, type PythonMode } from '../python/python.js';
import { LocalSandbox, type SandboxSetup } from '../sandbox/local.js';
import type { SandboxMode } from '../sandbox/sandbox.js';
import { Fetcher } from '../sources/fetcher.js';
import { junctionFolder } from '../sources/junction-folder.js';
import { Eviction } from '../store/eviction.js';
import { Store } from '../store/store.js';
import type { ExecutionOptions } from './execution.js';
import type { TraitOptions } from './traits.js';

/** What every command takes. */
export interface ProjectOptions
  extends Partial<Tuning>, RemoteOptions, RegistryOptions, ExecutionOptions, TraitOptions {
  /** The project's folder, or one below it. By default the current one. */
  readonly directory?: string;
  /** A user configuration file in `bst`'s format. */
  readonly config?: string;
  /** Values for the project's options, as they would be typed. */
  readonly options?: Readonly<Record<string, string>>;
  /** If false, an element is not rebuilt just because a dependency changed. */
  readonly strict?: boolean;
  readonly defaultMirror?: string;
  /** YAML in place of `composites.yml`. Its folders are relative to the current one. */
  readonly composites?: string;
  /** Whether what was built with a composite may be pushed and published. */
  readonly shareComposites?: boolean;
  /** Which Python plugins run. By default `auto`: those that Compositor has no checked version of. */
  readonly pythonPlugins?: PythonMode;
  /** Which sandbox builds on this machine. By default `auto`: BuildBox for scripts and for `remote-apis-socket`. */
  readonly sandbox?: SandboxMode;
  /** Whether a build is skipped if an earlier one had the same inputs, whatever its key was. By default true. */
  readonly earlyCutoff?: boolean;
  /** Ends the command early, with the error `interrupted`. */
  readonly signal?: AbortSignal;
  /** @internal Only a machine that is thrown away afterwards has one. */
  readonly setup?: MachineSetup;
}

/** The ways in which a command may change the machine, each when it is first needed. */
export interface MachineSetup extends SandboxSetup {
  readonly pythonModules: InstallModules;
}

/** What a front adds to a command. */
export interface FrontServices {
  readonly openCache?: (store: Store, warn: Warn) => Cache;
}

/** A loaded project, with all that commands work on it with. */
export interface Loaded extends BuildServices {
  readonly graph: Graph;
  readonly config: UserConfig;
  readonly sandbox: LocalSandbox;
  readonly eviction: Eviction;
}

export interface Variation {
  readonly place?: Location;
  readonly options?: Readonly<Record<string, string>>;
  readonly warn: Warn;
  /** Sees each junction whose sources are needed from the store or a cache. */
  readonly onJunction?: (junction: Element) => void;
}

type Request = Omit<GraphRequest, 'composites'>;

/** One command's use of the store. */
export class Session {
  readonly config: UserConfig;
  readonly store: Store;
  readonly eviction: Eviction;
  readonly caches: Caches;
  readonly network: NetworkSettings;
  /** Every finding so far. */
  readonly said: Diagnostic[] = [];
  readonly warn: Warn;
  private readonly fetcher: Fetcher;
  private readonly python: Python;
  private mayAdd = false;

  constructor(
    private readonly options: ProjectOptions,
    onFinding: Warn,
    services: FrontServices = {},
  ) {
    const warn: Warn = (diagnostic) => {
      this.said.push(diagnostic);
      onFinding(diagnostic);
    };
    this.warn = warn;
    this.config = loadUserConfig(options.config, options);
    this.store = new Store(this.config.storeFolder);
    this.eviction = new Eviction(this.store, this.config.storeLimits, warn);
    const network = (this.network = {
      retries: this.config.networkRetries,
      stallSeconds: this.config.networkTimeout,
      signal: options.signal,
    });
    this.fetcher = new Fetcher(this.store, network);
    this.python = new Python({
      mode: options.pythonPlugins ?? 'auto',
      isTrusted: options.trustProjectCode ?? true,
      store: this.store,
      network,
      installModules: options.setup?.pythonModules,
    });
    const registry = registrySettings(options);
    const variant = (project: string) => variantOf(project, options.options ?? {}, this.config);
    this.caches = new Caches(
      this.store,
      new RemoteCaches(this.store, options, this.config, network, warn),
      registry && new RegistryCache(this.store, registry, network, variant, warn),
      services.openCache?.(this.store, warn),
      options.signal,
    );
  }

  /** For a command that makes something. The folders of junctions are checked, and the store is kept within its limits. */
  async load(request: Request): Promise<Loaded> {
    this.mayAdd = true;
    const loaded = await this.glance(request);
    this.caches.expect(loaded.graph, this.options.shareComposites);
    return loaded;
  }

  /** For a command that only looks. It knows of no remotes. */
  async glance(request: Request, swaps?: CompositesDocument): Promise<Loaded> {
    const { store, config, eviction, fetcher, caches, warn } = this;
    const { signal, setup, sandbox: mode = 'auto' } = this.options;
    const context = this.context(locateProject(this.options.directory), warn);
    await store.scratch.join(signal);
    const graph = await loadGraph({ ...request, composites: swaps ?? this.givenComposites(), signal }, context);
    const swapped = new Set(graph.composites.map(({ element }) => element));
    const isAffected = (name: string) => !swapped.has(name) && graph.elements.some((each) => each.name === name);
    workspaceWarnings(graph.project.folder.root, isAffected).forEach(warn);
    const strict = this.options.strict ?? config.forProject(graph.project.name).boolean('strict') ?? true;
    const unshared = this.options.shareComposites ? undefined : touchedByComposites(graph);
    const artifacts = new ArtifactTable(store, graph.keys, strict, unshared);
    const sandbox = new LocalSandbox(store, { mode, setup, warn });
    return { graph, store, config, warn, signal, artifacts, fetcher, eviction, caches, sandbox };
  }

  /** The project with other options, or another copy of it, which has no composites. */
  otherGraph(request: Request, { place, options, warn, onJunction }: Variation): Promise<Graph> {
    const composites = place ? { document: Mapping.EMPTY, base: place.root } : this.givenComposites();
    const context = this.context(place ?? locateProject(this.options.directory), warn);
    const junctionFolder = (junction: Element) => {
      onJunction?.(junction);
      return context.junctionFolder(junction);
    };
    return loadGraph(
      { ...request, composites, signal: this.options.signal },
      { ...context, options: { ...context.options, ...options }, junctionFolder },
    );
  }

  private givenComposites(): CompositesDocument | undefined {
    return this.options.composites ? givenComposites(this.options.composites, process.cwd()) : undefined;
  }

  private context(place: Location, warn: Warn): LoadContext {
    const { options = {}, defaultMirror } = this.options;
    return {
      ...place,
      userConfig: this.config,
      options,
      defaultMirror,
      python: this.python,
      warn,
      junctionFolder: async (junction) =>
        junctionFolder(await this.caches.sources(junction, this.fetcher, { share: true }), this.store, this.mayAdd),
    };
  }

  async run<T>(work: (session: Session) => Promise<T>): Promise<T> {
    try {
      const result = await work(this);
      await this.caches.finish();
      return result;
    } finally {
      await this.python.stop();
      await this.caches.finish().catch(() => undefined);
      // The result stands, whether or not there is time and space to tidy up.
      if (this.mayAdd && !this.options.signal?.aborted) await this.eviction.tidyUp().catch(() => undefined);
      await this.store.close();
    }
  }
}
