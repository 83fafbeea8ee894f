import { faultOfResponse } from '../network/buffered-response.js';
import { bytesOf, send, urlOf } from '../network/http.js';
import { type NetworkSettings, withRetries } from '../network/retries.js';
import type { Fetch } from './api.js';

/** A `fetch` for small requests that uses Compositor's HTTP client, with its proxies, timeouts and retries. */
export function retryingFetch(network: NetworkSettings): Fetch {
  return (address, { method, headers, body }) =>
    withRetries(network, async () => {
      const bytes = Buffer.from(typeof body === 'string' ? body : '');
      const length: Record<string, string> = method === 'GET' ? {} : { 'content-length': String(bytes.length) };
      const request = {
        method,
        headers: { ...Object.fromEntries(new Headers(headers)), ...length },
        body: () => [bytes],
      };
      const response = await send(urlOf(address), request, network);
      const { status, url } = response;
      const content = await bytesOf(response);
      if (status >= 500) throw faultOfResponse({ ...response, body: content });
      const pairs = Object.entries(response.headers).map(([name, value]): [string, string] => [name, String(value)]);
      const answer = new Response(content.length > 0 ? new Uint8Array(content) : null, { status, headers: pairs });
      return Object.defineProperty(answer, 'url', { value: url.href });
    });
}
