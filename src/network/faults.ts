/**
 * - `lasting`: another try would give the same answer.
 * - `passing`: another try may work.
 * - `outage`: the same, and it is the whole server that does not answer.
 */
export type FaultKind = 'lasting' | 'passing' | 'outage';

/** One address failed. Another one may still work. */
export class NetworkFault extends Error {
  /** The HTTP status, if the server answered. */
  status?: number;
  /** How long the server has asked to be left alone, with `Retry-After`. */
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

/** The server wants a login, or the one that it got may not do what was asked. */
export class AccessDenied extends NetworkFault {}

/** A call has waited its whole time-out. It is tried again only on a server that has answered before. */
export class NoAnswer extends NetworkFault {
  constructor(seconds: number) {
    super(`nothing came for ${seconds} s`, 'outage');
  }
}

/** `reason` is the server's own, and `retryAfter` its header of that name. */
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

/** Text with the login taken out of each URL in it. */
export function withoutLogin(text: string): string {
  // A password may hold a slash, though that makes the URL wrong. A port is not taken for one.
  return text.replace(/\b([a-z][\w+.-]*:\/\/)(?:[^/\s]*|[^/\s:[]*:(?!\d*\/)[^\s@]*)@/gi, '$1');
}
