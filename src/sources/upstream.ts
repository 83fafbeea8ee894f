export type Purpose = 'fetch' | 'track';

/** @internal A URL that a mirror plugin has made, with the plugin's extra data about it. */
export interface MirrorAddress {
  readonly url: string;
  /** `http-auth: bearer` asks for the password in `.netrc` to be sent as a token. */
  readonly extra: Readonly<Record<string, unknown>>;
}

/** @internal One URL at a mirror plugin. Asking the plugin is slow, so that happens only when a transfer needs it. */
export interface MirrorLookup {
  /** Whether the mirror serves the URL's alias. */
  serves(): Promise<boolean>;
  /**
   * Returns the mirror's address for the URL with `suffix` appended. The plugin may add to `extra`, if that is given.
   */
  address(suffix: string, extra?: Record<string, unknown>): Promise<MirrorAddress>;
}

/** @internal An address, or a lookup that gets the address from a mirror plugin. */
export type AddressCandidate = string | MirrorLookup;

/** A URL of a project, with the mirrors that can stand in for it. */
export class Upstream {
  /** @internal */
  constructor(
    /** The URL as the project writes it, with its alias. */
    readonly written: string,
    /** @internal Lists the addresses in the order to try them. Without a purpose, lists only the alias's own. */
    private readonly candidatesFor: (purpose?: Purpose) => readonly AddressCandidate[],
  ) {}

  /** @internal */
  static at(url: string, { usesBearer = false } = {}): Upstream {
    const withBearer: MirrorLookup = {
      serves: () => Promise.resolve(true),
      address: (suffix) => Promise.resolve({ url: url + suffix, extra: { 'http-auth': 'bearer' } }),
    };
    return new Upstream(url, () => [usesBearer ? withBearer : url]);
  }

  /** The URL with its alias expanded, ignoring mirrors. */
  get address(): string {
    const [own] = this.candidatesFor();
    return typeof own === 'string' ? own : this.written;
  }

  /** @internal Lists the addresses in the order to try them, without the mirrors that do not serve the alias. */
  async candidates(purpose: Purpose): Promise<AddressCandidate[]> {
    const serving: AddressCandidate[] = [];
    for (const each of this.candidatesFor(purpose))
      if (typeof each === 'string' || (await each.serves())) serving.push(each);
    return serving;
  }

  /** Returns this URL with `suffix` appended, at every mirror too. */
  below(suffix: string): Upstream {
    // A mirror plugin must see the whole path: it may quote it, or put a query after it.
    return this.changed(
      (address) => address + suffix,
      (lookup) => (more, extra) => lookup.address(suffix + more, extra),
    );
  }

  /** @internal */
  map(change: (address: string) => string): Upstream {
    return this.changed(change, (lookup) => async (suffix, extra) => {
      const address = await lookup.address('', extra);
      return { ...address, url: change(address.url) + suffix };
    });
  }

  private changed(
    change: (address: string) => string,
    changeLookup: (lookup: MirrorLookup) => MirrorLookup['address'],
  ): Upstream {
    return new Upstream(change(this.written), (purpose) =>
      this.candidatesFor(purpose).map((each) =>
        typeof each === 'string' ? change(each) : { serves: () => each.serves(), address: changeLookup(each) },
      ),
    );
  }
}
