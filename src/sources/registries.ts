// Finds the address of a source's package registry: in the project, or else in the text of the pinned Python plugin.
import { quoted } from '../diagnostics/wording.js';
import type { Source, SourceDefinition } from './source.js';

const WHERE_TO_SET = 'set it here, or for the whole kind under `sources` in project.conf';

/** The error text for a source that sets no registry under `key`, and has no plugin file to take a default from. */
function missingRegistry(key: string): NonNullable<Source['missingSetting']> {
  return { message: `this source needs ${quoted(key)}, the address of its package registry`, hint: WHERE_TO_SET };
}

/** Returns `source` with its key intact, but unable to fetch or track until the project sets `key`. */
export function withoutRegistry({ config }: SourceDefinition, key: string, source: Source): Source {
  const missingSetting = missingRegistry(key);
  return {
    ...source,
    missingSetting,
    fetch: undefined,
    track: () => Promise.reject(config.error('missing-registry', missingSetting.message, missingSetting.hint)),
  };
}

/** Returns the registry that the project sets under `key`, or else the default in the pinned plugin's file. */
export function addressOrDefault(definition: SourceDefinition, key: string): string | undefined {
  return definition.config.optionalString(key) ?? defaultOf(definition, key);
}

/** Like `addressOrDefault`, but throws if there is no address. Kinds use it when the address is part of their key. */
export function requiredAddress(definition: SourceDefinition, key: string): string {
  const address = addressOrDefault(definition, key);
  if (address !== undefined) return address;
  throw definition.config.error('missing-key', missingRegistry(key).message, WHERE_TO_SET);
}

/** Returns the string that the pinned plugin's file assigns to the constant `name`. */
export function pluginConstant({ plugin }: SourceDefinition, name: string): string | undefined {
  return new RegExp(String.raw`^ *${name} = "([^"]+)"`, 'm').exec(plugin?.python ?? '')?.[1];
}

/** Returns the default in the plugin's call `get_str(key, default)`, which may be a string or a constant. */
function defaultOf(definition: SourceDefinition, key: string): string | undefined {
  const call = new RegExp(String.raw`get_str\(\s*"${key}",\s*(?:"([^"]+)"|(?:self\.)?(\w+))`);
  const [, text, constant] = call.exec(definition.plugin?.python ?? '') ?? [];
  return constant === undefined ? text : pluginConstant(definition, constant);
}
