// The HTTP client and the OCI registry protocol, which sources, caches and publishing share.
//
// Start in this file: `get` downloads a source, and `send` makes any other request, with proxies, logins, redirects and
// a stall timeout. A failure is a `NetworkFault` (faults.ts), and retries.ts decides whether to try again. For
// registries, start at `Repository` in registry.ts.
import { once } from 'node:events';
import http, { type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { pipeline } from 'node:stream';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { messageOf, systemCode } from '../diagnostics/caught.js';
import { timerMs } from '../host/signals.js';
import { NetworkFault, statusFault } from './faults.js';
import { MAX_HEAD_BYTES, repairNextHead } from './head-repair.js';
import { basicAuthorization, defaultLogin, loginFor } from './netrc.js';
import { redirectOf, targetOf } from './request-target.js';
import type { NetworkSettings } from './retries.js';

const MAX_REDIRECTS = 20;
const FTP_ADDRESS = /^ftp:/i;
const CHUNK_BYTES = 2 ** 16;
/**
 * A server may take minutes to answer, and a hosted runner's network drops a connection after about four idle minutes.
 */
const TCP_KEEPALIVE_MS = 30_000;

/**
 * The headers that `bst` sends. Servers use them to decide whether to compress, and whether to send a page for
 * browsers.
 */
const DOWNLOAD_HEADERS = { 'accept-encoding': 'identity', 'user-agent': 'BuildStream/2' };

export interface Request {
  readonly method?: string;
  /** The path and query to send, in place of those of the URL. */
  readonly target?: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** Accepts a response that bends HTTP's rules, for example with a bare line feed after the size of a chunk. */
  readonly isLenient?: boolean;
  /** Produces the body. Called again each time that the request is sent. */
  readonly body?: () => Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

export interface Response {
  readonly url: URL;
  readonly target?: string;
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** The caller must read the body to its end, or call `discard`. */
  readonly body: AsyncIterable<Buffer>;
  discard(): void;
}

/**
 * Starts a download, and throws unless the status is a success. The login comes from the URL or `.netrc`. With
 * `usesBearer`, the password is sent as a bearer token.
 */
export async function get(
  address: string,
  extraHeaders: Request['headers'],
  settings: NetworkSettings,
  usesBearer = false,
): Promise<Response> {
  const url = urlOf(address);
  const token = usesBearer ? loginFor(url)?.password : undefined;
  const headers = { ...DOWNLOAD_HEADERS, ...extraHeaders };
  const request = {
    headers: { ...headers, ...(token && { authorization: `Bearer ${token}` }) },
    target: targetOf(address),
    isLenient: true,
  };
  let response = await send(url, request, settings);
  const fallback = response.status === 401 && !loginFor(response.url) ? defaultLogin() : undefined;
  if (fallback) {
    response.discard();
    const withLogin = { ...headers, authorization: basicAuthorization(fallback) };
    response = await send(response.url, { ...request, headers: withLogin, target: response.target }, settings);
  }
  const location = locationOf(response);
  if (location !== undefined && FTP_ADDRESS.test(location)) {
    response.discard();
    return { ...response, status: 200, body: (await import('./ftp.js')).ftpContent(location, settings) };
  }
  return requireStatus(response.status < 300 ? [response.status] : [], response);
}

export function urlOf(address: string, base?: URL): URL {
  const url = URL.canParse(address, base?.href) ? new URL(address, base) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new NetworkFault('this is no http or https address; in a password, write / as %2F');
}

/** Returns the response if its status is in `statuses`. Otherwise discards it, and throws. */
export function requireStatus(statuses: readonly number[], response: Response): Response {
  if (statuses.includes(response.status)) return response;
  response.discard();
  throw statusFault(response.status, undefined, response.headers['retry-after']);
}

/**
 * Sends a request and follows redirects, except to FTP. The request's `authorization` header is sent only to the origin
 * of `first`.
 */
export async function send(first: URL, request: Request, settings: NetworkSettings): Promise<Response> {
  const { authorization, ...headers } = request.headers ?? {};
  let [url, target] = [first, request.target];
  for (let redirects = 0; ; redirects++) {
    const login = loginFor(url);
    const credentials =
      (url.origin === first.origin ? authorization : undefined) ?? (login && basicAuthorization(login));
    const hop = { ...request, target, headers: { ...headers, ...(credentials && { authorization: credentials }) } };
    const response = await sendOnce(url, hop, settings).catch((error: unknown) => {
      if (error instanceof MalformedResponse && (request.method ?? 'GET') === 'GET')
        return sendOnce(url, hop, settings, { repairsHead: true });
      throw error;
    });
    const location = locationOf(response);
    if (!location || FTP_ADDRESS.test(location) || redirects >= MAX_REDIRECTS) return response;
    response.discard();
    const redirect = redirectOf(location, url);
    [url, target] = [urlOf(redirect.address, url), redirect.target];
  }
}

/** Returns the target of a redirect, or undefined for any other response. */
function locationOf({ status, headers }: Response): string | undefined {
  return status >= 300 && status < 400 ? (headers.location ?? headers.uri?.toString()) : undefined;
}

/** The status line or the headers of a response break HTTP's rules. */
class MalformedResponse extends NetworkFault {}

/**
 * Sends one request, without following redirects. `fetch` cannot be used: it has no proxy support, and it decompresses
 * a tarball that a server labels as gzip-encoded.
 */
async function sendOnce(
  url: URL,
  { method, headers, body, target, isLenient = false }: Request,
  settings: NetworkSettings,
  { repairsHead = false } = {},
): Promise<Response> {
  const { stallSeconds, signal } = settings;
  signal?.throwIfAborted();
  const stop = new AbortController();
  const abortRequest = () => {
    stop.abort();
  };
  const agent = proxyAgentFor(url, stop.signal);
  const stall = setTimeout(abortRequest, timerMs(stallSeconds));
  signal?.addEventListener('abort', abortRequest);
  const release = () => {
    clearTimeout(stall);
    signal?.removeEventListener('abort', abortRequest);
  };
  const toFault = (error: unknown, kind: 'outage' | 'passing') => {
    signal?.throwIfAborted();
    return new NetworkFault(stop.signal.aborted ? `nothing came for ${stallSeconds} s` : reasonOf(error), kind);
  };
  async function* resettingStall<T>(chunks: Iterable<T> | AsyncIterable<T>): AsyncGenerator<T> {
    for await (const chunk of chunks) {
      stall.refresh();
      yield chunk;
    }
  }
  async function* contentOf(message: IncomingMessage): AsyncGenerator<Buffer> {
    try {
      yield* resettingStall<Buffer>(message);
    } catch (error) {
      throw toFault(error, 'passing');
    } finally {
      release();
    }
  }

  const outgoing = (url.protocol === 'https:' ? https : http).request(
    Object.assign(new URL(url), { username: '', password: '' }),
    {
      method,
      headers: { accept: '*/*', 'user-agent': 'compositor', ...headers },
      ...(target !== undefined && { path: target }),
      // Repairing the head patches the socket, so that request gets a connection of its own.
      agent: agent ?? (repairsHead ? false : undefined),
      insecureHTTPParser: isLenient || repairsHead,
      maxHeaderSize: MAX_HEAD_BYTES,
      signal: stop.signal,
    },
  );
  if (repairsHead) outgoing.once('socket', repairNextHead);
  outgoing.setSocketKeepAlive(true, TCP_KEEPALIVE_MS);
  // Errors are handled below, or reach the reader of the response's body.
  outgoing.on('error', () => undefined);
  pipeline(resettingStall(body?.() ?? []), outgoing, () => undefined);
  try {
    const [message] = (await once(outgoing, 'response', { signal: stop.signal })) as [IncomingMessage];
    const discard = () => {
      release();
      message.destroy();
    };
    return {
      url,
      target,
      status: message.statusCode ?? 0,
      headers: message.headers,
      body: contentOf(message),
      discard,
    };
  } catch (error) {
    release();
    throw systemCode(error)?.startsWith('HPE_') ? new MalformedResponse(reasonOf(error)) : toFault(error, 'outage');
  }
}

function proxyAgentFor(url: URL, signal: AbortSignal): http.Agent | undefined {
  const proxy = getProxyForUrl(url.href);
  if (!proxy) return undefined;
  if (!URL.canParse(proxy))
    throw new NetworkFault(`${url.protocol.slice(0, -1)}_proxy or all_proxy is set to something that is no address`);
  return url.protocol === 'https:' ? new HttpsProxyAgent(proxy, { signal }) : new HttpProxyAgent(proxy, { signal });
}

/**
 * Returns the message of a connection error. A host with several addresses fails with an `AggregateError`, which has an
 * error for each and no message of its own.
 */
function reasonOf(error: unknown): string {
  return messageOf(error instanceof AggregateError ? error.errors[0] : error);
}

export async function bytesOf({ body }: Response, maxBytes = 256 * 2 ** 20): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    if ((size += chunk.length) > maxBytes) throw new NetworkFault('the answer is too large');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function textOf(response: Response, maxBytes?: number): Promise<string> {
  return (await bytesOf(response, maxBytes)).toString();
}

export function requestWithBody(method: string, type: string, bytes: Uint8Array): Request {
  const headers = { 'content-type': type, 'content-length': String(bytes.length) };
  return { method, headers, body: () => inChunks(bytes) };
}

/** Splits a request body into chunks. Each chunk that is sent resets the stall timeout, so a slow upload can finish. */
export function* inChunks(bytes: Uint8Array): Iterable<Uint8Array> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) yield bytes.subarray(start, start + CHUNK_BYTES);
}
