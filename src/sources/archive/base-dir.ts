import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { globMatcher } from '../../document/glob.js';
import { sorted } from '../../host/collections.js';
import { MOST_DEPTH } from '../../store/tree.js';

/** What the names of the members to take start with: the first folder that matches `base-dir`, and a slash. */
export function basePrefix(folders: Iterable<string>, pattern: string): string {
  const matcher = globMatcher([rooted(pattern)]);
  const [match] = sorted([...folders].filter((folder) => matcher.test(rooted(folder))));
  if (match !== undefined) return match === '' || match.endsWith('/') ? match : `${match}/`;
  throw failure('missing-base-dir', `the archive has no folder that matches ${quoted(pattern)}`, {
    hint: "set `base-dir: ''` to take the archive as it is",
  });
}

/** The folders on the way to these names, as they are written. Those that `isMember` are left to their own entries. */
export function impliedFolders(names: readonly string[], isMember: (name: string) => boolean): string[] {
  const folders = new Set<string>();
  for (const name of names) {
    let end = name.indexOf('/');
    for (let depth = 0; end >= 0 && depth < MOST_DEPTH; depth++, end = name.indexOf('/', end + 1))
      folders.add(name.slice(0, end));
  }
  return [...folders].filter((folder) => folder !== '.' && !isMember(folder));
}

export function rooted(pattern: string): string {
  return pattern.startsWith('/') ? pattern : `/${pattern}`;
}
