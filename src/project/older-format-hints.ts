import type { Diagnostic } from '../diagnostics/diagnostic.js';

/** The message that an older form gives in a project with `min-version`, and today's form. older-keys.test.js fails if a message changes. */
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

/** Gives an error that an older key has caused the hint that names its replacement. */
export function withOlderFormatHint(diagnostic: Diagnostic): Diagnostic {
  const { message, excerpt = '', file = '' } = diagnostic;
  // Today's projects can have these two errors for other reasons.
  if (message.includes('"filename"') && !excerpt.includes('junction:')) return diagnostic;
  if (message.startsWith('"sources"') && file.endsWith('.bst')) return diagnostic;
  const advice = REPLACEMENTS.find(([pattern]) => pattern.test(message))?.[1];
  return advice === undefined ? diagnostic : { ...diagnostic, hint: `this is from the older format: ${advice}` };
}
