import { type BufferedResponse, readResponse } from './buffered-response.js';
import { parseChallenges } from './challenge.js';
import { AccessDenied } from './faults.js';
import { type Request, type Response, send, urlOf } from './http.js';
import { basicAuthorization, loginFor } from './netrc.js';
import { MANIFEST_TYPES } from './oci.js';
import { fetchToken, type RegistryLogin } from './registry-token.js';
import type { NetworkSettings } from './retries.js';

export const ACCEPT_MANIFESTS = { accept: MANIFEST_TYPES.join(', ') };

/**
 * One repository of an OCI registry. On a 401 it logs in, with a password or a bearer token, and repeats the request.
 * That also renews an expired token.
 */
export class Repository {
  private readonly base: URL;
  private readonly name: string;
  private readonly login?: RegistryLogin;
  private authorization?: string;
  /** The login in progress, which requests that get a 401 at the same time share. */
  private loggingIn?: Promise<void>;

  /** `address` is the registry's URL, with the repository's name as its path. */
  constructor(
    address: string,
    private readonly settings: NetworkSettings,
    private readonly access: { readonly login?: RegistryLogin; readonly toPush?: boolean } = {},
  ) {
    const { origin, pathname } = urlOf(address);
    this.name = pathname.split('/').filter(Boolean).join('/');
    this.base = new URL(`/v2/${this.name}/`, origin);
    this.login = access.login ?? loginFor(urlOf(address));
  }

  /** `location` is a path relative to the repository, or a URL that the registry gave. */
  async send(location: string, request: Request = {}): Promise<Response> {
    const url = urlOf(location, this.base);
    // A registry behind a TLS-terminating proxy may give its own URL with `http`.
    if (url.host === this.base.host && url.protocol === 'http:') url.protocol = this.base.protocol;
    const attempt = () => {
      const authorization = url.origin === this.base.origin ? this.authorization : undefined;
      return send(
        url,
        { ...request, headers: { ...request.headers, ...(authorization && { authorization }) } },
        this.settings,
      );
    };
    const used = this.authorization;
    const response = await attempt();
    if (response.status !== 401 || response.url.origin !== this.base.origin) return response;
    response.discard();
    if (this.authorization === used) await (this.loggingIn ??= this.logIn(response.headers['www-authenticate']));
    return attempt();
  }

  /**
   * Like `send`, but reads the body into memory. Throws with the registry's reason if the status is not in `statuses`.
   */
  async call(location: string, statuses: readonly number[], request?: Request): Promise<BufferedResponse> {
    return readResponse(await this.send(location, request), statuses);
  }

  manifest(reference: string): Promise<Response> {
    return this.send(`manifests/${encodeURIComponent(reference).replace('%3A', ':')}`, { headers: ACCEPT_MANIFESTS });
  }

  private async logIn(header: string | undefined): Promise<void> {
    try {
      this.authorization = await this.authorizationFor(header ?? (await this.challengesAtRoot()));
    } finally {
      this.loggingIn = undefined;
    }
  }

  /** Some registries send `WWW-Authenticate` only at the root of their API. */
  private async challengesAtRoot(): Promise<string> {
    const response = await send(new URL('/v2/', this.base), {}, this.settings);
    response.discard();
    return response.headers['www-authenticate'] ?? '';
  }

  private async authorizationFor(header: string): Promise<string> {
    const { login, name } = this;
    const challenge = parseChallenges(header).find(({ scheme }) => scheme === 'bearer');
    if (!challenge) {
      if (login) return basicAuthorization(login);
      throw new AccessDenied('the registry asks for a login');
    }
    const asked = challenge.fields.get('scope')?.split(' ').filter(Boolean) ?? [];
    const tokenFor = async (scopes: readonly string[]) =>
      `Bearer ${await fetchToken({ registry: this.base, challenge, scopes, login }, this.settings)}`;
    const own = (actions: string) => `repository:${name}:${actions}`;
    if (!this.access.toPush) return tokenFor(asked.length > 0 ? asked : [own('pull')]);
    // Some registries know the repository by another name, and some read only the first scope. So the scopes that the
    // registry asked for come first.
    const others = asked.filter((scope) => !scope.startsWith(own('')));
    // Ask for push access first: some registries refuse a pull-only token while the repository does not exist. Fall
    // back to pull access, because others refuse a push token to a read-only login.
    return tokenFor([...others, own('pull,push')]).catch((error: unknown) => {
      if (error instanceof AccessDenied) return tokenFor([...others, own('pull')]);
      throw error;
    });
  }
}
