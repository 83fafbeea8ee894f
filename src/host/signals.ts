import { setMaxListeners } from 'node:events';

/** Returns a signal that aborts on the first SIGINT, SIGTERM or SIGHUP. A second signal ends the process at once. */
export function stopOnSignals(): AbortSignal {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const names = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  const stop = () => {
    for (const name of names) process.off(name, stop);
    controller.abort();
  };
  for (const name of names) process.on(name, stop);
  return controller.signal;
}

/** Converts seconds to a delay for `setTimeout`. Caps it at 2^31 - 1 ms, because a longer timer fires at once. */
export function timerMs(seconds: number): number {
  return Math.min(seconds * 1000, 2 ** 31 - 1);
}

/**
 * Returns a signal that aborts when `parent` does, or with `reason` after `seconds`. The caller must call `release`.
 */
export function withDeadline(
  parent: AbortSignal | undefined,
  seconds: number | undefined,
  reason: () => Error,
): { signal: AbortSignal; release(): void } {
  const controller = new AbortController();
  const follow = () => {
    controller.abort(parent?.reason);
  };
  const expire = () => {
    controller.abort(reason());
  };
  const timer = seconds === undefined ? undefined : setTimeout(expire, timerMs(seconds));
  parent?.addEventListener('abort', follow);
  if (parent?.aborted) follow();
  return {
    signal: controller.signal,
    release() {
      clearTimeout(timer);
      parent?.removeEventListener('abort', follow);
    },
  };
}
