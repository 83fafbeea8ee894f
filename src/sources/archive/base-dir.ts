import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { globMatcher } from '../../document/glob.js';
import { sorted } from '../../host/collections.js';
import { MAX_DEPTH } from '../../store/tree.js';

/** Returns the prefix of the members to extract: the first folder that matches `base-dir`, with a slash at its end. */
export function basePrefix(folders: Iterable<string>, pattern: string): string {
  const matcher = globMatcher([withLeadingSlash(pattern)]);
  const [match] = sorted([...folders].filter((folder) => matcher.test(withLeadingSlash(folder))));
  if (match !== undefined) return match === '' || match.endsWith('/') ? match : `${match}/`;
  throw failure('missing-base-dir', `the archive has no folder that matches ${quoted(pattern)}`, {
    hint: "set `base-dir: ''` to take the archive as it is",
  });
}

/** Lists the parent folders of `names` that have no member of their own in the archive. Paths are not normalized. */
export function impliedFolders(names: readonly string[], isMember: (name: string) => boolean): string[] {
  const folders = new Set<string>();
  for (const name of names) {
    let end = name.indexOf('/');
    for (let depth = 0; end >= 0 && depth < MAX_DEPTH; depth++, end = name.indexOf('/', end + 1))
      folders.add(name.slice(0, end));
  }
  return [...folders].filter((folder) => folder !== '.' && !isMember(folder));
}

export function withLeadingSlash(pattern: string): string {
  return pattern.startsWith('/') ? pattern : `/${pattern}`;
}
