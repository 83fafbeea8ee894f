import { ArtifactTable } from '../build/artifact-table.js';
import type { BuildServices } from '../build/services.js';
import type { Cache } from '../caches/cache.js';
import { Caches } from '../caches/caches.js';
import { RegistryCache } from '../caches/registry/registry-cache.js';
import { registrySettings } from '../caches/registry/settings.js';
import { variantOf } from '../caches/registry/variant.js';
import { RemoteCaches } from '../caches/remote/remote-caches.js';
import type { Diagnostic, Warn } from '../diagnostics/diagnostic.js';
import { Mapping } from '../document/nodes.js';
import type { Element } from '../elements/element.js';
import { type Graph, type GraphRequest, loadGraph, touchedByComposites } from '../graph/graph.js';
import type { LoadContext } from '../graph/loader.js';
import { type CompositesDocument, givenComposites } from '../project/composites-file.js';
import { locateProject, type Location } from '../project/location.js';
import { workspaceWarnings } from '../project/workspaces.js';
import { Python } from '../python/python.js';
import { LocalSandbox } from '../sandbox/local.js';
import { Fetcher } from '../sources/fetcher.js';
import { junctionFolder } from '../sources/junction-folder.js';
import { Eviction } from '../store/eviction.js';
import { Store } from '../store/store.js';
import type { ProjectOptions } from './options.js';
import { resolveSettings, type Settings } from './settings.js';

/** What a front adds to a command. */
export interface FrontServices {
  readonly openCache?: (store: Store, warn: Warn) => Cache;
}

/** A loaded project, with all that commands work on it with. */
export interface LoadedProject extends BuildServices, Settings {
  readonly graph: Graph;
  readonly sandbox: LocalSandbox;
  readonly eviction: Eviction;
}

export interface GraphVariant {
  readonly place?: Location;
  readonly options?: Readonly<Record<string, string>>;
  readonly warn: Warn;
  /** Sees each junction whose sources are needed from the store or a cache. */
  readonly onJunction?: (junction: Element) => void;
}

type Request = Omit<GraphRequest, 'composites'>;

/** One command's use of the store. */
export class Session {
  readonly settings: Settings;
  readonly store: Store;
  readonly eviction: Eviction;
  readonly caches: Caches;
  /** Every finding so far. */
  readonly diagnostics: Diagnostic[] = [];
  readonly warn: Warn;
  private readonly fetcher: Fetcher;
  private readonly python: Python;
  private writesToStore = false;

  constructor(
    private readonly options: ProjectOptions,
    onFinding: Warn,
    services: FrontServices = {},
  ) {
    const warn: Warn = (diagnostic) => {
      this.diagnostics.push(diagnostic);
      onFinding(diagnostic);
    };
    this.warn = warn;
    this.settings = resolveSettings(options);
    const { config, network } = this.settings;
    this.store = new Store(config.storeFolder);
    this.eviction = new Eviction(this.store, config.storeLimits, warn);
    this.fetcher = new Fetcher(this.store, network);
    this.python = new Python({
      mode: options.pythonPlugins ?? 'auto',
      isTrusted: options.trustProjectCode ?? true,
      store: this.store,
      network,
      installModules: options.setup?.pythonModules,
    });
    const registry = registrySettings(options);
    const variant = (project: string) => variantOf(project, options.options ?? {}, config);
    this.caches = new Caches(
      this.store,
      new RemoteCaches(this.store, options, config, network, warn),
      registry && new RegistryCache(this.store, registry, network, variant, warn),
      services.openCache?.(this.store, warn),
      options.signal,
    );
  }

  /** For a command that makes something. The folders of junctions are checked, and the store is kept within its limits. */
  async load(request: Request): Promise<LoadedProject> {
    this.writesToStore = true;
    const loaded = await this.loadReadOnly(request);
    this.caches.expect(loaded.graph, this.options.shareComposites);
    return loaded;
  }

  /** For a command that only looks. It knows of no remotes. */
  async loadReadOnly(request: Request, swaps?: CompositesDocument): Promise<LoadedProject> {
    const { store, settings, eviction, fetcher, caches, warn } = this;
    const { signal, setup, sandbox: mode = 'auto' } = this.options;
    const context = this.context(locateProject(this.options.directory), warn);
    await store.scratch.join(signal);
    const graph = await loadGraph({ ...request, composites: swaps ?? this.givenComposites(), signal }, context);
    const swapped = new Set(graph.composites.map(({ element }) => element));
    const isAffected = (name: string) => !swapped.has(name) && graph.elements.some((each) => each.name === name);
    workspaceWarnings(graph.project.folder.root, isAffected).forEach(warn);
    const strict = this.options.strict ?? settings.config.forProject(graph.project.name).boolean('strict') ?? true;
    const unshared = this.options.shareComposites ? undefined : touchedByComposites(graph);
    const artifacts = new ArtifactTable(store, graph.keys, strict, unshared);
    const sandbox = new LocalSandbox(store, { mode, setup, warn });
    return { ...settings, graph, store, warn, signal, artifacts, fetcher, eviction, caches, sandbox };
  }

  /** The project with other options, or another copy of it, which has no composites. */
  loadVariant(request: Request, { place, options, warn, onJunction }: GraphVariant): Promise<Graph> {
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
      userConfig: this.settings.config,
      options,
      defaultMirror,
      python: this.python,
      warn,
      junctionFolder: async (junction) =>
        junctionFolder(
          await this.caches.sources(junction, this.fetcher, { share: true }),
          this.store,
          this.writesToStore,
        ),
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
      if (this.writesToStore && !this.options.signal?.aborted) await this.eviction.tidyUp().catch(() => undefined);
      await this.store.close();
    }
  }
}
