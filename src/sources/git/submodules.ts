import path from 'node:path';
import type { KeyInput } from '../../document/key-encoding.js';
import type { SourceDefinition } from '../source.js';
import { Upstream } from '../upstream.js';
import { Clone, type Pin } from './clone.js';

export const SUBMODULE_KEYS = ['checkout-submodules', 'submodules'];

/** What a source says about its submodules. */
export class SubmoduleChoices {
  private readonly byDefault: boolean;
  private readonly choices: ReadonlyMap<string, { url?: string; upstream?: Upstream; checkout?: boolean }>;

  constructor(definition: SourceDefinition) {
    this.byDefault = definition.config.boolean('checkout-submodules') ?? true;
    const listed = definition.config.mapping('submodules');
    this.choices = new Map(
      [...listed.entries.keys()].map((location) => {
        const url = listed.mapping(location).optionalString('url');
        const checkout = listed.mapping(location).boolean('checkout');
        return [location, { url, upstream: url ? definition.upstream(url) : undefined, checkout }];
      }),
    );
  }

  keyInputs(): KeyInput[] {
    const all = [...this.choices];
    const checkouts = all
      .filter(([, { checkout }]) => checkout !== undefined)
      .map(([location, { checkout }]) => [location, checkout] as const);
    return [
      ...(this.byDefault ? [] : [{ checkout_submodules: false }]),
      ...(all.length > 0 ? [Object.fromEntries(all.map(([location, { url }]) => [location, url ?? null]))] : []),
      ...(checkouts.length > 0 ? [{ submodule_checkout_overrides: Object.fromEntries(checkouts) }] : []),
    ];
  }

  /** The submodules of a clone that are to be checked out. `prefix` is the clone's own path. */
  async chosenIn(parent: Clone, prefix = ''): Promise<(Pin & { path: string })[]> {
    // Two sections of `.gitmodules` may name one path.
    const byPath = new Map((await parent.submodules()).map((submodule) => [submodule.path, submodule]));
    return [...byPath.values()].flatMap(({ path: location, url, commit }) => {
      const choice = this.choices.get(prefix + location);
      const written = /^\.\.?\//.test(url)
        ? parent.upstream.map((address) => relativeTo(address, url))
        : Upstream.at(url);
      return (choice?.checkout ?? this.byDefault)
        ? [{ path: location, upstream: choice?.upstream ?? written, ref: commit }]
        : [];
    });
  }

  /** Checks them out, and gives their clones. */
  async checkOut(parent: Clone, how: { nested: boolean; wholeHistory: boolean }, prefix = ''): Promise<Clone[]> {
    const clones: Clone[] = [];
    for (const { path: location, ...pin } of await this.chosenIn(parent, prefix)) {
      const clone = await Clone.make(path.join(parent.folder, location), { ...pin, ...how }, parent.context);
      clones.push(
        clone,
        ...(how.nested ? await this.checkOut(clone, how, `${prefix}${location.replace(/\/?$/, '/')}`) : []),
      );
    }
    return clones;
  }
}

/** Where a submodule with a relative `url` is, given its parent's address. */
export function relativeTo(address: string, url: string): string {
  if (address.includes('://') && URL.canParse(address)) return new URL(url, `${address.replace(/\/$/, '')}/`).href;
  // As scp writes it, the host ends at a colon.
  const host = /^[^/]*:/.exec(address)?.[0] ?? '';
  return host + path.posix.join(address.slice(host.length), url);
}
