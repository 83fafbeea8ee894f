/**
 * Whether a retry can help.
 * - `lasting`: a permanent failure. A retry would get the same response.
 * - `passing`: a transient failure. A retry may work.
 * - `outage`: a transient failure in which the whole server does not answer.
 */
export type FaultKind = 'lasting' | 'passing' | 'outage';

/** A request to one address failed. Another address, such as a mirror, may still work. */
export class NetworkFault extends Error {
  /** The HTTP status, if the server answered. */
  status?: number;
  /** How long the server asked clients to wait, with `Retry-After`. */
  waitMs?: number;

  constructor(
    message: string,
    readonly kind: FaultKind = 'lasting',
  ) {
    super(message);
  }
}

/** The server does not have what was asked for. */
export class NotFound extends NetworkFault {}

/** The server requires a login, or the given login lacks the permission. */
export class AccessDenied extends NetworkFault {}

/** A call timed out without a response. It is retried only if the server has answered before. */
export class ResponseTimeout extends NetworkFault {
  constructor(seconds: number) {
    super(`nothing came for ${seconds} s`, 'outage');
  }
}

/**
 * Makes the fault for an HTTP status. `reason` is the server's explanation, and `retryAfter` its `Retry-After` header.
 */
export function statusFault(status: number, reason?: string, retryAfter = ''): NetworkFault {
  const message = `HTTP status ${status}${reason ? ` (${reason})` : ''}`;
  const fault =
    status === 401 || status === 403 ? new AccessDenied(message) : new NetworkFault(message, kindOf(status));
  const waitMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  fault.status = status;
  if (fault.kind !== 'lasting' && waitMs > 0) fault.waitMs = waitMs;
  return fault;
}

function kindOf(status: number): FaultKind {
  if (status >= 502 && status <= 504) return 'outage';
  return (status >= 500 && status !== 501) || status === 408 || status === 429 ? 'passing' : 'lasting';
}

/** Removes the user and the password from every URL in the text. */
export function withoutLogin(text: string): string {
  // Also matches a password with an unescaped slash, though such a URL is invalid. `host:port/` is not a login.
  return text.replace(/\b([a-z][\w+.-]*:\/\/)(?:[^/\s]*|[^/\s:[]*:(?!\d*\/)[^\s@]*)@/gi, '$1');
}
