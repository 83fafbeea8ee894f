import { wildcardMatcher } from '../document/glob.js';
import { pathFilter } from '../document/path-filter.js';
import type { Compositor } from './compositor.js';
import type { Answer } from './trait.js';

/** A search for assets. `Compositor.search` runs every discovery, and merges the results. */
export abstract class Discovery {
  /** Defaults to the name of the class. */
  static readonly discoveryName?: string;

  constructor(readonly compositor: Compositor) {}

  /** Returns the identifiers that match `query`. With `from`, only those below the asset with that identifier. */
  abstract search(query: string, from: string | undefined): Answer<readonly string[]>;
}

export interface DiscoveryClass {
  readonly name: string;
  readonly discoveryName?: string;
  new (compositor: Compositor): Discovery;
}

/** @internal */
export function nameOfDiscovery({ discoveryName, name }: DiscoveryClass): string {
  return discoveryName ?? name;
}

/**
 * Returns a test for texts. A query with `*` or `?` must match the whole text. Any other query matches as a substring,
 * or, if it has choices such as `{a,b}`, as a pattern for the whole text.
 */
export function queryMatcher(query: string): (text: string) => boolean {
  if (/[*?]/.test(query)) {
    // A text matches by minimatch's rules, or with wildcards that also cross `/`.
    const pattern = pathFilter([query], wildcardMatcher(query));
    return (text) => pattern.test(text);
  }
  const choices = /\{.*,.*\}/.test(query) ? pathFilter([query]) : undefined;
  return (text) => text.includes(query) || choices?.test(text) === true;
}

/** @internal Like `queryMatcher`, but a query without a slash is tested against the base name of the path only. */
export function pathMatcher(query: string): (path: string) => boolean {
  const matches = queryMatcher(query);
  return query.includes('/') ? matches : (path) => matches(path.slice(path.lastIndexOf('/') + 1));
}
