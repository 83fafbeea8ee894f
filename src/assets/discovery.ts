import { wildcardMatcher } from '../document/glob.js';
import { pathFilter } from '../document/path-filter.js';
import type { Compositor } from './compositor.js';
import type { Answer } from './trait.js';

/** One way to find assets. */
export abstract class Discovery {
  /** By default the name of the class. */
  static readonly discoveryName?: string;

  constructor(readonly compositor: Compositor) {}

  /** Gives identifiers. `from` is the identifier to search below, if one was given. */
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

/** Tests a text against a query: as a whole if the query has `*`, `?` or choices in braces, and otherwise as a substring. */
export function queryMatcher(query: string): (text: string) => boolean {
  if (/[*?]/.test(query)) {
    const pattern = pathFilter([query], wildcardMatcher(query));
    return (text) => pattern.test(text);
  }
  const choices = /\{.*,.*\}/.test(query) ? pathFilter([query]) : undefined;
  return (text) => text.includes(query) || choices?.test(text) === true;
}

/** @internal A query without a slash is about the last name of a path. */
export function pathMatcher(query: string): (path: string) => boolean {
  const matches = queryMatcher(query);
  return query.includes('/') ? matches : (path) => matches(path.slice(path.lastIndexOf('/') + 1));
}
