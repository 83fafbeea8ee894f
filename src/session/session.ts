// This folder wires the lower layers together for one command. `inSession` in in-session.ts runs a command's work with
// a `Session`, which opens the store and the caches, and loads the project. settings.ts resolves the options, and
// report-builder.ts collects the report. The commands themselves are in commands/.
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
import { type CompositesDocument, parseComposites } from '../project/composites-file.js';
import { locateProject, type ProjectLocation } from '../project/location.js';
import { workspaceWarnings } from '../project/workspaces.js';
import { Python } from '../python/python.js';
import { LocalSandbox } from '../sandbox/local.js';
import { Fetcher } from '../sources/fetcher.js';
import { junctionFolder } from '../sources/junction-folder.js';
import { Eviction } from '../store/eviction.js';
import { Store } from '../store/store.js';
import type { ProjectOptions } from './options.js';
import { resolveSettings, type Settings } from './settings.js';

/** The services that only some front ends can add to a session: today, the Actions cache. */
export interface FrontServices {
  readonly openCache?: (store: Store, warn: Warn) => Cache;
}

/** A loaded project, with the services and settings that commands need to work on it. */
export interface LoadedProject extends BuildServices, Settings {
  readonly graph: Graph;
  readonly sandbox: LocalSandbox;
  readonly eviction: Eviction;
}

export interface GraphVariant {
  readonly place?: ProjectLocation;
  readonly options?: Readonly<Record<string, string>>;
  readonly warn: Warn;
  /** Called for each junction whose sources are taken from the store or a cache. */
  readonly onJunction?: (junction: Element) => void;
}

type Request = Omit<GraphRequest, 'composites'>;

/** The store, the caches, the fetcher and the Python host of one command. */
export class Session {
  readonly settings: Settings;
  readonly store: Store;
  readonly eviction: Eviction;
  readonly caches: Caches;
  /** Every diagnostic that `warn` has received so far. */
  readonly diagnostics: Diagnostic[] = [];
  readonly warn: Warn;
  private readonly fetcher: Fetcher;
  private readonly python: Python;
  /** Set by `load`. Only a command that adds to the store checks the folders of junctions, and evicts at its end. */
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

  /**
   * Loads a project for a command that adds to the store. It checks the folders of junctions, sets up the remotes, and
   * evicts at the end.
   */
  async load(request: Request): Promise<LoadedProject> {
    this.writesToStore = true;
    const loaded = await this.loadReadOnly(request);
    this.caches.setGraph(loaded.graph, this.options.shareComposites);
    return loaded;
  }

  /** Loads a project for a command that only reads. It sets up no remotes, and evicts nothing. */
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

  /** Loads the project with other options, or from another copy. A copy is loaded without composites. */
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
    return this.options.composites ? parseComposites(this.options.composites, process.cwd()) : undefined;
  }

  private context(place: ProjectLocation, warn: Warn): LoadContext {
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

  /** Runs `work`, waits for the uploads, and closes all that the session has opened. */
  async run<T>(work: (session: Session) => Promise<T>): Promise<T> {
    try {
      const result = await work(this);
      await this.caches.finish();
      return result;
    } finally {
      await this.python.stop();
      await this.caches.finish().catch(() => undefined);
      // A failed eviction is ignored, since the command's result stands without it.
      if (this.writesToStore && !this.options.signal?.aborted) await this.eviction.finishRun().catch(() => undefined);
      await this.store.close();
    }
  }
}
