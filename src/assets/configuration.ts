import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { listed } from '../diagnostics/wording.js';
import { requireFormatVersion } from '../document/format-version.js';
import { readDocument } from '../document/parse.js';
import { type DiscoveryClass, nameOfDiscovery } from './discovery.js';
import { nameOfTrait, type TraitClass } from './trait.js';

const FORMAT_VERSION = 1;
const KEYS = ['version', 'trait_paths', 'discovery_paths', 'disabled_traits', 'disabled_discoveries'];

export interface ConfigurationSettings {
  /** Folders, which are searched to any depth for `.js`, `.mjs` and `.cjs` files. */
  readonly traitPaths?: readonly string[];
  readonly discoveryPaths?: readonly string[];
  readonly traits?: readonly TraitClass[];
  readonly discoveries?: readonly DiscoveryClass[];
  /** The names of the traits to leave out. Built-in traits can be disabled too. */
  readonly disabledTraits?: readonly string[];
  readonly disabledDiscoveries?: readonly string[];
}

/**
 * The traits and discoveries that a `Compositor` adds to its built-in ones, and those that it disables. A `Compositor`
 * reads its configuration once, on first use.
 */
export class Configuration implements ConfigurationSettings {
  readonly traitPaths: string[];
  readonly discoveryPaths: string[];
  readonly traits: TraitClass[];
  readonly discoveries: DiscoveryClass[];
  readonly disabledTraits: string[];
  readonly disabledDiscoveries: string[];

  constructor(settings: ConfigurationSettings = {}) {
    this.traitPaths = [...(settings.traitPaths ?? [])];
    this.discoveryPaths = [...(settings.discoveryPaths ?? [])];
    this.traits = [...(settings.traits ?? [])];
    this.discoveries = [...(settings.discoveries ?? [])];
    this.disabledTraits = [...(settings.disabledTraits ?? [])];
    this.disabledDiscoveries = [...(settings.disabledDiscoveries ?? [])];
  }

  /** Reads a configuration from a JSON file. Paths in the file are relative to the file's folder. */
  static load(file: string): Configuration {
    if (!fs.existsSync(file)) throw failure('missing-file', `there is no trait configuration ${file}`);
    // JSON is valid YAML, and the YAML reader handles encodings and gives positions for errors.
    const document = readDocument({ name: path.basename(file), path: path.resolve(file) });
    requireFormatVersion(document, FORMAT_VERSION, 'unsupported-traits');
    document.allowOnly(KEYS);
    const folders = (key: string) => document.strings(key).map((each) => path.resolve(path.dirname(file), each));
    return new Configuration({
      traitPaths: folders('trait_paths'),
      discoveryPaths: folders('discovery_paths'),
      disabledTraits: document.strings('disabled_traits'),
      disabledDiscoveries: document.strings('disabled_discoveries'),
    });
  }

  /**
   * Writes the configuration as JSON. Classes that were registered in code cannot be saved: their names are returned,
   * and listed in a process warning.
   */
  save(file: string): string[] {
    const relative = (folder: string) => path.relative(path.dirname(file), folder).replaceAll(path.sep, '/') || '.';
    const content = {
      version: FORMAT_VERSION,
      trait_paths: this.traitPaths.map(relative),
      discovery_paths: this.discoveryPaths.map(relative),
      disabled_traits: this.disabledTraits,
      disabled_discoveries: this.disabledDiscoveries,
    };
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, `${JSON.stringify(content, undefined, 2)}\n`);
    const unsaved = [...this.traits.map(nameOfTrait), ...this.discoveries.map(nameOfDiscovery)];
    if (unsaved.length > 0)
      process.emitWarning(
        `${file} leaves out ${listed(unsaved)}: only classes in a trait or discovery folder can be saved`,
        { code: 'classes-not-saved' },
      );
    return unsaved;
  }
}
