import { type NetworkFault, statusFault } from './faults.js';
import { bytesOf, type Response } from './http.js';

const MAX_BODY_BYTES = 64 * 2 ** 20;
const MAX_REASON_CHARACTERS = 400;

/** A response whose body has been read into memory. */
export interface BufferedResponse extends Pick<Response, 'url' | 'status' | 'headers'> {
  readonly body: Buffer;
}

/**
 * Reads a response to its end, so that the connection can be reused. If the status is not in `statuses`, throws a
 * `NetworkFault` with the server's reason.
 */
export async function readResponse(response: Response, statuses: readonly number[]): Promise<BufferedResponse> {
  const { url, status, headers } = response;
  const isExpected = statuses.includes(status);
  const reading = bytesOf(response, MAX_BODY_BYTES);
  // A server that refuses an upload may hang up before it has sent its reason.
  const buffered = { url, status, headers, body: await (isExpected ? reading : reading.catch(() => Buffer.alloc(0))) };
  if (isExpected) return buffered;
  throw faultOfResponse(buffered);
}

export function faultOfResponse({ status, headers, body }: BufferedResponse): NetworkFault {
  const reason = reasonIn(body.toString()).replace(/\s+/g, ' ').trim();
  const shortened = reason.length > MAX_REASON_CHARACTERS ? `${reason.slice(0, MAX_REASON_CHARACTERS)}...` : reason;
  return statusFault(status, shortened, headers['retry-after']);
}

/**
 * Extracts the reason from an error response. Registries send `errors`, token servers send `details` or OAuth's fields,
 * GitHub sends `message`, and proxies send an HTML page.
 */
function reasonIn(body: string): string {
  let json: unknown;
  try {
    json = JSON.parse(body);
  } catch {
    return /^\s*</.test(body) ? (/<(?:title|message)>([^<]*)/i.exec(body)?.[1] ?? '') : body;
  }
  const { errors } = Object(json) as { errors?: unknown };
  return [json, ...(Array.isArray(errors) ? (errors as unknown[]) : [])].map(describeError).filter(Boolean).join('; ');
}

function describeError(error: unknown): string {
  if (typeof error === 'string') return error;
  const fields = Object(error) as Record<string, unknown>;
  const texts = ['code', 'error', 'message', 'error_description', 'details', 'detail'].map((name) => fields[name]);
  return [...new Set(texts.filter((text) => typeof text === 'string' && text !== ''))].join(': ');
}
