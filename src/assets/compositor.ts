// The asset library. An asset is anything with an identifier, such as a file or an element. A trait is a class that
// binds to some assets and answers questions about them. A discovery is a class that searches for identifiers.
// Start with `Compositor.get` here, then read asset.ts and trait.ts. traits/ and discoveries/ have the built-in classes
// for local files, and project/ has those for a BuildStream project.
import { AsyncLocalStorage } from 'node:async_hooks';
import path from 'node:path';
import { messageOf } from '../diagnostics/caught.js';
import { type Diagnostic, warning } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { byCodePoint, once, getOrCreate, sorted } from '../host/collections.js';
import { checkAnswer, STRING_LIST } from './answers.js';
import { Asset } from './asset.js';
import { Configuration } from './configuration.js';
import { LocalDiskDiscovery } from './discoveries/local-disk.js';
import { type Discovery, type DiscoveryClass, nameOfDiscovery } from './discovery.js';
import { loadClasses } from './modules.js';
import { nameOfTrait, type TraitClass } from './trait.js';
import { GitTrait } from './traits/git.js';
import { FileSystemTrait, FileTrait, FolderTrait } from './traits/local-path.js';

export interface AssetOptions {
  /** If true, only the lightweight traits are bound. An asset that is already fully loaded keeps all its traits. */
  readonly lightweight?: boolean;
}

/** @internal */
export interface Classes {
  readonly traits: readonly TraitClass[];
  readonly discoveries: readonly DiscoveryClass[];
}

/** Creates assets: for each identifier, it asks every trait class whether to bind. */
export class Compositor {
  /** Warnings about the traits and discoveries that failed to load, or threw. */
  readonly warnings: Diagnostic[] = [];
  /** The folder that local paths are relative to. */
  readonly directory: string;
  /**
   * @internal The stack of calls into users' traits that led to the running code. `Asset` uses it to stop recursion.
   */
  readonly traitCalls = new AsyncLocalStorage<readonly string[]>();
  private readonly builtInNames = once(() => new Set(this.builtIn().traits.map(nameOfTrait)));
  private readonly assets = new Map<string, Asset>();
  private readonly reportedFailures = new Set<string>();

  constructor(
    readonly configuration = new Configuration(),
    { directory = '.' }: { readonly directory?: string } = {},
  ) {
    this.directory = path.resolve(directory);
  }

  /** Returns the asset for an identifier. The same identifier always gives the same object. */
  async get(identifier: string, { lightweight = false }: AssetOptions = {}): Promise<Asset> {
    const asset = getOrCreate(this.assets, identifier, () => new Asset(identifier, this));
    await (lightweight ? asset.loadLightweight() : asset.fullyLoad());
    await asset.refreshLabel();
    return asset;
  }

  /** @internal Returns the user's traits that appear to implement `diagnostics` or `isValid`. */
  async userTraitsWithDiagnostics(): Promise<TraitClass[]> {
    const { traits } = await this.classes();
    // A method that is written as an instance field is not on the prototype, so search the class's source text too.
    const givesDiagnostics = (trait: TraitClass) =>
      ['diagnostics', 'isValid'].some(
        (name) => name in (trait as unknown as { prototype: object }).prototype || sourceOf(trait).includes(name),
      );
    return traits.filter((trait) => !this.isBuiltIn(nameOfTrait(trait)) && givesDiagnostics(trait));
  }

  /**
   * @internal Returns the diagnostics that `traits` give for one asset. A newly created asset is not cached, because an
   * image has too many files to keep an asset for each.
   */
  async diagnosticsFrom(traits: readonly TraitClass[], identifier: string): Promise<Diagnostic[]> {
    const isKnown = this.assets.has(identifier);
    const asset = getOrCreate(this.assets, identifier, () => new Asset(identifier, this));
    try {
      if (!(await asset.mayBindAny(traits))) return [];
      return await (await asset.fullyLoad()).diagnosticsOf(traits.map(nameOfTrait));
    } finally {
      if (!isKnown) this.assets.delete(identifier);
    }
  }

  /** Runs every discovery, and returns the assets that they find, sorted by identifier. */
  async search(query: string, from?: string, options?: AssetOptions): Promise<Asset[]> {
    const found = new Set<string>();
    for (const discovery of query.trim() === '' ? [] : (await this.classes()).discoveries) {
      try {
        const searcher = 'search' in discovery ? (discovery as unknown as Discovery) : new discovery(this);
        for (const identifier of checkAnswer(await searcher.search(query, from), STRING_LIST) ?? [])
          found.add(identifier);
      } catch (error) {
        this.warnOfFailure('discovery', nameOfDiscovery(discovery), `the search for ${quoted(query)}`, error);
      }
    }
    return Promise.all(sorted(found).map((identifier) => this.get(identifier, options)));
  }

  /** @internal Loads the enabled trait and discovery classes. Traits are sorted by importance, then by name. */
  readonly classes = once(async (): Promise<Classes> => {
    const { configuration } = this;
    // A folder may be scanned for both traits and discoveries. Do not warn about its files a second time.
    const warn = (diagnostic: Diagnostic) => {
      const { path: file, code } = diagnostic;
      if (file === undefined || !this.warnings.some((each) => each.path === file && each.code !== code))
        this.warnings.push(diagnostic);
    };
    const { traits, discoveries } = this.builtIn();
    // Classes from a user's files have no static types. Their answers are checked at each call instead.
    const loadedTraits = (await loadClasses(configuration.traitPaths, 'trait', warn)) as TraitClass[];
    const loadedDiscoveries = (await loadClasses(configuration.discoveryPaths, 'discovery', warn)) as DiscoveryClass[];
    const allTraits = [...traits, ...loadedTraits, ...configuration.traits];
    const allDiscoveries = [...discoveries, ...loadedDiscoveries, ...configuration.discoveries];
    return {
      traits: this.enabled('trait', allTraits, nameOfTrait, configuration.disabledTraits).sort(
        (a, b) => (b.importance ?? 0) - (a.importance ?? 0) || byCodePoint(nameOfTrait(a), nameOfTrait(b)),
      ),
      discoveries: this.enabled('discovery', allDiscoveries, nameOfDiscovery, configuration.disabledDiscoveries),
    };
  });

  /**
   * @internal Records a warning that a trait or discovery failed. Each class and method warns only once, even if it
   * fails on thousands of assets.
   */
  warnOfFailure(category: 'trait' | 'discovery', name: string, operation: string, error: unknown): void {
    const identity = [category, name, operation.split(' ')[0]].join();
    if (this.reportedFailures.has(identity)) return;
    this.reportedFailures.add(identity);
    this.warnings.push(
      warning(`${category}-failed`, `the ${category} ${quoted(name)} failed in ${operation}: ${messageOf(error)}`),
    );
  }

  /** @internal */
  isBuiltIn(trait: string): boolean {
    return this.builtInNames().has(trait);
  }

  /** @internal */
  protected builtIn(): Classes {
    return { traits: [FileSystemTrait, FileTrait, FolderTrait, GitTrait], discoveries: [LocalDiskDiscovery] };
  }

  private enabled<T>(
    category: 'trait' | 'discovery',
    all: readonly T[],
    nameOf: (each: T) => string,
    disabled: readonly string[],
  ): T[] {
    const byName = new Map<string, T>();
    for (const each of all.filter((one) => !disabled.includes(nameOf(one)))) {
      if (getOrCreate(byName, nameOf(each), () => each) !== each)
        this.warnOfFailure(category, nameOf(each), 'loading', 'an earlier one has that name');
    }
    return [...byName.values()];
  }
}

/** The source text of a class and of those that it extends. */
function sourceOf(type: unknown): string {
  return typeof type === 'function' ? String(type) + sourceOf(Object.getPrototypeOf(type)) : '';
}
