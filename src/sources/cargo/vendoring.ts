// This folder vendors Rust crates for the kinds `cargo` and `cargo2`. Start at `Vendoring`, which reads their settings.
// lock.ts turns a `Cargo.lock` into a ref, crates.ts fetches from a registry, and workspace.ts takes one crate out of a
// git repository.
import type { KeyInput } from '../../document/key-encoding.js';
import type { Mapping } from '../../document/nodes.js';
import type { YamlFields } from '../../document/values.js';
import { withoutLogin } from '../../network/faults.js';
import type { Tree } from '../../store/tree.js';
import { requiredAddress } from '../registries.js';
import type { FetchContext, SourceDefinition } from '../source.js';
import type { Upstream } from '../upstream.js';
import type { Crate } from './crates.js';

export const CARGO_KEYS = ['url', 'ref', 'cargo-lock', 'vendor-dir'];

/** The settings, key and tracking that the kinds `cargo` and `cargo2` share. */
export class Vendoring {
  readonly registry: Upstream;
  readonly folder: string;
  /** The items of the source's `ref`, one for each crate. */
  readonly refItems: readonly Mapping[];
  private readonly url: string;
  private readonly lockFile: string;

  constructor(definition: SourceDefinition, defaultFolder: string) {
    const { config } = definition;
    this.url = requiredAddress(definition, 'url');
    this.registry = definition.upstream(/[:/]$/.test(this.url) ? this.url : `${this.url}/`);
    this.folder = config.optionalString('vendor-dir') ?? defaultFolder;
    this.lockFile = config.optionalString('cargo-lock') ?? 'Cargo.lock';
    this.refItems = config.mappings('ref');
  }

  /** The registry's address for cargo's configuration file, without any login. */
  get registryAddress(): string {
    return withoutLogin(this.registry.address);
  }

  /** Returns the source's key: the settings that both kinds share, and then `kindInputs`. */
  key(...kindInputs: KeyInput[]): KeyInput {
    return [this.url, this.lockFile, this.folder, ...kindInputs];
  }

  provenanceOf({ name }: Crate): Mapping | undefined {
    return this.refItems.find((item) => item.get('provenance') && item.string('name') === name)?.mapping('provenance');
  }

  /**
   * Makes a new ref from the lock file. `refItemOf` gives a crate's item. Each crate keeps its existing `provenance`.
   */
  async track(context: FetchContext, sources: Tree, refItemOf: (crate: Crate) => YamlFields): Promise<YamlFields> {
    const { lockedCrates } = await import('./lock.js');
    const crates = await lockedCrates(sources, this.lockFile, this.registry, context);
    return { ref: crates.map((crate) => ({ ...refItemOf(crate), provenance: this.provenanceOf(crate)?.plain() })) };
  }
}
