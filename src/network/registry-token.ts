// The token flow of Docker's registry protocol: the registry names a token server, which trades the login for a token.
import { readResponse } from './buffered-response.js';
import type { Challenge } from './challenge.js';
import { AccessDenied, NetworkFault } from './faults.js';
import { type Request, send, urlOf, requestWithBody } from './http.js';
import { parseJsonObject } from './json.js';
import { basicAuthorization, type Login } from './netrc.js';
import type { NetworkSettings } from './retries.js';

/** A login whose `password` may be a token. */
export interface RegistryLogin extends Login {
  /** An `identity` token is traded for access tokens. A `registry` token is an access token, and is sent as it is. */
  readonly tokenType?: 'identity' | 'registry';
}

export interface TokenRequest {
  readonly registry: URL;
  readonly challenge: Challenge;
  readonly scopes: readonly string[];
  readonly login: RegistryLogin | undefined;
}

export async function fetchToken(wanted: TokenRequest, settings: NetworkSettings): Promise<string> {
  const { registry, challenge, scopes, login } = wanted;
  if (login?.tokenType === 'registry') return login.password;
  const [address, service] = [challenge.fields.get('realm'), challenge.fields.get('service')];
  if (!address) throw new AccessDenied('the registry asks for a token, and names no server that gives one');
  const realm = urlOf(address, registry);
  if (realm.protocol === 'http:' && registry.protocol === 'https:')
    throw new NetworkFault('the registry sends its logins to an address without TLS');
  const ask = async (url: URL, request: Request, statuses = [200]) =>
    readResponse(await send(url, request, settings), statuses);

  if (login?.tokenType === 'identity') {
    const fields = { grant_type: 'refresh_token', refresh_token: login.password, client_id: 'compositor' };
    const form = new URLSearchParams({ ...fields, ...(service && { service }), scope: scopes.join(' ') });
    const request = requestWithBody('POST', 'application/x-www-form-urlencoded', Buffer.from(form.toString()));
    // A token server without OAuth answers 404 or 405. The token is then sent as a password, below.
    const { status, body } = await ask(realm, request, [200, 404, 405]);
    if (status === 200) return tokenIn(body);
  }
  if (service !== undefined) realm.searchParams.set('service', service);
  for (const scope of scopes) realm.searchParams.append('scope', scope);
  return tokenIn((await ask(realm, { headers: login ? { authorization: basicAuthorization(login) } : {} })).body);
}

function tokenIn(body: Buffer): string {
  const granted: { token?: unknown; access_token?: unknown } = parseJsonObject(body.toString());
  const token = [granted.token, granted.access_token].find((each) => typeof each === 'string' && /^[ -~]+$/.test(each));
  if (typeof token !== 'string') throw new AccessDenied('the token server gave no token');
  return token;
}
