import path from 'node:path';
import type { KeyInput } from '../../document/key-encoding.js';
import type { SourceDefinition } from '../source.js';
import { Upstream } from '../upstream.js';
import { Clone, type CheckoutSpec } from './clone.js';

export const SUBMODULE_KEYS = ['checkout-submodules', 'submodules'];

/** A source's `checkout-submodules` and `submodules` settings. */
export class SubmoduleConfig {
  private readonly byDefault: boolean;
  private readonly overrides: ReadonlyMap<string, { url?: string; upstream?: Upstream; checkout?: boolean }>;

  constructor(definition: SourceDefinition) {
    this.byDefault = definition.config.boolean('checkout-submodules') ?? true;
    const listed = definition.config.mapping('submodules');
    this.overrides = new Map(
      [...listed.entries.keys()].map((location) => {
        const url = listed.mapping(location).optionalString('url');
        const checkout = listed.mapping(location).boolean('checkout');
        return [location, { url, upstream: url ? definition.upstream(url) : undefined, checkout }];
      }),
    );
  }

  keyInputs(): KeyInput[] {
    const all = [...this.overrides];
    const checkouts = all
      .filter(([, { checkout }]) => checkout !== undefined)
      .map(([location, { checkout }]) => [location, checkout] as const);
    return [
      ...(this.byDefault ? [] : [{ checkout_submodules: false }]),
      ...(all.length > 0 ? [Object.fromEntries(all.map(([location, { url }]) => [location, url ?? null]))] : []),
      ...(checkouts.length > 0 ? [{ submodule_checkout_overrides: Object.fromEntries(checkouts) }] : []),
    ];
  }

  /** Lists the submodules of `parent` that are to be checked out. `prefix` is the path of `parent` in the top clone. */
  async enabledIn(parent: Clone, prefix = ''): Promise<(CheckoutSpec & { path: string })[]> {
    // Two sections of `.gitmodules` may name one path.
    const byPath = new Map((await parent.submodules()).map((submodule) => [submodule.path, submodule]));
    return [...byPath.values()].flatMap(({ path: location, url, commit }) => {
      const override = this.overrides.get(prefix + location);
      const written = /^\.\.?\//.test(url)
        ? parent.upstream.map((address) => relativeTo(address, url))
        : Upstream.at(url);
      return (override?.checkout ?? this.byDefault)
        ? [{ path: location, upstream: override?.upstream ?? written, ref: commit }]
        : [];
    });
  }

  /** Checks out the enabled submodules of `parent`, and returns their clones. */
  async checkOut(parent: Clone, options: { nested: boolean; wholeHistory: boolean }, prefix = ''): Promise<Clone[]> {
    const clones: Clone[] = [];
    for (const { path: location, ...spec } of await this.enabledIn(parent, prefix)) {
      const clone = await Clone.make(path.join(parent.folder, location), { ...spec, ...options }, parent.context);
      clones.push(
        clone,
        ...(options.nested ? await this.checkOut(clone, options, `${prefix}${location.replace(/\/?$/, '/')}`) : []),
      );
    }
    return clones;
  }
}

/** Resolves a submodule's relative `url` against its parent's address. */
export function relativeTo(address: string, url: string): string {
  if (address.includes('://') && URL.canParse(address)) return new URL(url, `${address.replace(/\/$/, '')}/`).href;
  // In an scp-style address, the host ends at a colon.
  const host = /^[^/]*:/.exec(address)?.[0] ?? '';
  return host + path.posix.join(address.slice(host.length), url);
}
