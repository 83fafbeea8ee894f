import type { Diagnostic } from '../diagnostics/diagnostic.js';

/**
 * Pairs the error that an older key causes in a project with `min-version` with advice on the current form. The
 * patterns match the text of messages, and older-keys.test.js fails if one of those changes.
 */
const REPLACEMENTS: readonly (readonly [message: RegExp, advice: string])[] = [
  [/^"uri" means nothing/, 'write `url` in place of `uri`'],
  [/^"format-version" means nothing/, 'remove `format-version`, as `min-version` replaces it'],
  [
    /^"(cache-junction-elements|ignore-junction-remotes)" means nothing/,
    'remove it, as the user configuration now says which caches a subproject uses',
  ],
  [
    /^"public" must be a mapping, not a list/,
    'write `public` as a mapping, with integration commands under `bst.integration-commands`',
  ],
  [/^"artifacts" must be a list, not a mapping/, 'write `artifacts` as a list'],
  [/^"(elements|sources)" must be a list, not a mapping/, "list a plugin origin's kinds without versions"],
  [/^"origin" .*"core"/, 'remove this origin, as core kinds need no declaration'],
  [/"filename"/, 'write `filename` in place of `junction` where a dependency has only that'],
];

/** If a key of the older format caused this error, adds a hint that names the key's replacement. */
export function withOlderFormatHint(diagnostic: Diagnostic): Diagnostic {
  const { message, excerpt = '', file = '' } = diagnostic;
  // A project in the current format can have these two errors for other reasons.
  if (message.includes('"filename"') && !excerpt.includes('junction:')) return diagnostic;
  if (message.startsWith('"sources"') && file.endsWith('.bst')) return diagnostic;
  const advice = REPLACEMENTS.find(([pattern]) => pattern.test(message))?.[1];
  return advice === undefined ? diagnostic : { ...diagnostic, hint: `this is from the older format: ${advice}` };
}
