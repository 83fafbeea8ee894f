import { AsyncLocalStorage } from 'node:async_hooks';
import path from 'node:path';
import { messageOf } from '../diagnostics/caught.js';
import { type Diagnostic, warning } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { byCodePoint, once, remembered, sorted } from '../host/collections.js';
import { checked, TEXTS } from './answers.js';
import { Asset } from './asset.js';
import { Configuration } from './configuration.js';
import { LocalDiskDiscovery } from './discoveries/local-disk.js';
import { type Discovery, type DiscoveryClass, nameOfDiscovery } from './discovery.js';
import { exportsIn, isDiscovery, isTrait } from './modules.js';
import { nameOfTrait, type TraitClass } from './trait.js';
import { GitTrait } from './traits/git.js';
import { FileSystemTrait, FileTrait, FolderTrait } from './traits/local-path.js';

export interface AssetOptions {
  /** Whether the lightweight traits are enough. An asset that was loaded fully stays so. */
  readonly lightweight?: boolean;
}

/** @internal */
export interface Classes {
  readonly traits: readonly TraitClass[];
  readonly discoveries: readonly DiscoveryClass[];
}

/** Makes assets by offering their identifiers to every trait. */
export class Compositor {
  /** About the traits and discoveries that failed to load, or threw. */
  readonly warnings: Diagnostic[] = [];
  /** What local paths are relative to. */
  readonly directory: string;
  /** @internal The questions that led to the code that is running. */
  readonly asking = new AsyncLocalStorage<readonly string[]>();
  private readonly builtInNames = once(() => new Set(this.builtIn().traits.map(nameOfTrait)));
  private readonly assets = new Map<string, Asset>();
  private readonly blamed = new Set<string>();

  constructor(
    readonly configuration = new Configuration(),
    { directory = '.' }: { readonly directory?: string } = {},
  ) {
    this.directory = path.resolve(directory);
  }

  /** There is one asset per identifier. */
  async get(identifier: string, { lightweight = false }: AssetOptions = {}): Promise<Asset> {
    const asset = remembered(this.assets, identifier, () => new Asset(identifier, this));
    await (lightweight ? asset.loadLightly() : asset.fullyLoad());
    await asset.noteLabel();
    return asset;
  }

  /** @internal The user's traits that can find fault with an asset. */
  async usersTraitsThatJudge(): Promise<TraitClass[]> {
    const { traits } = await this.classes();
    // A method may be a field of the instance, which only the class's source shows.
    const judges = (trait: TraitClass) =>
      ['diagnostics', 'isValid'].some(
        (name) => name in (trait as unknown as { prototype: object }).prototype || sourceOf(trait).includes(name),
      );
    return traits.filter((trait) => !this.isBuiltIn(nameOfTrait(trait)) && judges(trait));
  }

  /** @internal What some traits say against an asset. An image has too many files to keep an asset for each, so none is kept. */
  async diagnosticsFrom(traits: readonly TraitClass[], identifier: string): Promise<Diagnostic[]> {
    const isKnown = this.assets.has(identifier);
    const asset = remembered(this.assets, identifier, () => new Asset(identifier, this));
    try {
      if (!(await asset.mayBindAny(traits))) return [];
      return await (await asset.fullyLoad()).diagnosticsOf(traits.map(nameOfTrait));
    } finally {
      if (!isKnown) this.assets.delete(identifier);
    }
  }

  /** What any discovery finds, in the order of the identifiers. */
  async search(query: string, from?: string, options?: AssetOptions): Promise<Asset[]> {
    const found = new Set<string>();
    for (const discovery of query.trim() === '' ? [] : (await this.classes()).discoveries) {
      try {
        const searcher = 'search' in discovery ? (discovery as unknown as Discovery) : new discovery(this);
        for (const identifier of checked(await searcher.search(query, from), TEXTS) ?? []) found.add(identifier);
      } catch (error) {
        this.blame('discovery', nameOfDiscovery(discovery), `the search for ${quoted(query)}`, error);
      }
    }
    return Promise.all(sorted(found).map((identifier) => this.get(identifier, options)));
  }

  /** @internal The traits are in binding order. */
  readonly classes = once(async (): Promise<Classes> => {
    const { configuration: own } = this;
    // One folder may serve for traits and for discoveries, and its faults are said once.
    const warn = (diagnostic: Diagnostic) => {
      const { path: file, code } = diagnostic;
      if (file === undefined || !this.warnings.some((each) => each.path === file && each.code !== code))
        this.warnings.push(diagnostic);
    };
    const { traits, discoveries } = this.builtIn();
    const allTraits = [...traits, ...(await exportsIn(own.traitPaths, 'trait', isTrait, warn)), ...own.traits];
    const allDiscoveries = [
      ...discoveries,
      ...(await exportsIn(own.discoveryPaths, 'discovery', isDiscovery, warn)),
      ...own.discoveries,
    ];
    return {
      traits: this.enabled('trait', allTraits, nameOfTrait, own.disabledTraits).sort(
        (a, b) => (b.importance ?? 0) - (a.importance ?? 0) || byCodePoint(nameOfTrait(a), nameOfTrait(b)),
      ),
      discoveries: this.enabled('discovery', allDiscoveries, nameOfDiscovery, own.disabledDiscoveries),
    };
  });

  /** @internal The same fault on thousands of assets is said once. */
  blame(sort: 'trait' | 'discovery', name: string, work: string, error: unknown): void {
    const identity = [sort, name, work.split(' ')[0]].join();
    if (this.blamed.has(identity)) return;
    this.blamed.add(identity);
    this.warnings.push(warning(`${sort}-failed`, `the ${sort} ${quoted(name)} failed in ${work}: ${messageOf(error)}`));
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
    sort: 'trait' | 'discovery',
    all: readonly T[],
    nameOf: (each: T) => string,
    disabled: readonly string[],
  ): T[] {
    const byName = new Map<string, T>();
    for (const each of all.filter((one) => !disabled.includes(nameOf(one)))) {
      if (remembered(byName, nameOf(each), () => each) !== each)
        this.blame(sort, nameOf(each), 'loading', 'an earlier one has that name');
    }
    return [...byName.values()];
  }
}

/** The source text of a class and of those that it extends. */
function sourceOf(type: unknown): string {
  return typeof type === 'function' ? String(type) + sourceOf(Object.getPrototypeOf(type)) : '';
}
