import { messageOf } from '../diagnostics/caught.js';
import type { Mapping, Scalar } from '../document/nodes.js';

/** The settings that give a source's human-readable version. The first that is set goes into the cache key. */
export const VERSION_KEYS = ['version', 'version-guess-pattern'];

export function versionFields(config: Mapping): Record<string, string> {
  const name = VERSION_KEYS.find((key) => config.get(key));
  return name === undefined ? {} : { [name]: config.string(name) };
}

export function versionInputs(config: Mapping): string[] {
  return Object.values(versionFields(config));
}

const DEFAULT_VERSION_PATTERN = /(\d+)\.(\d+)(?:\.(\d+))?/g;

/** Returns the source's `version` if it is set, or else the version in `text` that has the most parts. */
export function guessVersion(config: Mapping, text: string | undefined): string | undefined {
  const pattern = config.optionalScalar('version-guess-pattern');
  const matches = [...(text?.matchAll(pattern ? pythonPattern(pattern) : DEFAULT_VERSION_PATTERN) ?? [])].map(
    matchedGroups,
  );
  return config.optionalString('version') ?? matches.sort((a, b) => b.length - a.length)[0]?.join('.');
}

/** The groups that matched, or the whole match if the pattern has none. */
export function matchedGroups([whole, ...groups]: RegExpMatchArray): string[] {
  return groups.length === 0 ? [whole] : (groups as (string | undefined)[]).filter((group) => group !== undefined);
}

/** Converts a Python regular expression. Only the few differences that matter in version patterns are handled. */
export function pythonPattern(node: Scalar): RegExp {
  const source = node.text
    .replace(/^\(\?i\)/, '')
    .replaceAll('(?P<', '(?<')
    .replace(/\\(.)/g, (escape, letter: string) => ({ A: '^', Z: '$' })[letter] ?? escape);
  try {
    return new RegExp(source, node.text.startsWith('(?i)') ? 'gi' : 'g');
  } catch (error) {
    throw node.error('invalid-value', `this pattern cannot be used: ${messageOf(error)}`);
  }
}
