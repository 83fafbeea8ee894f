/**
 * - `built`: in this run.
 * - `reused`: its key is new, but an earlier build had the same inputs, so no command ran.
 * - `cached`: the local store had it.
 * - `restored`: it came from a cache.
 * - `failed`: its build or its sources failed.
 * - `skipped`: it had to be built, but the run ended first or a dependency failed.
 * - `unneeded`: all that depends on it was cached.
 */
export type Status = 'built' | 'reused' | 'cached' | 'restored' | 'failed' | 'skipped' | 'unneeded';

export type Activity = 'fetching' | 'tracking' | 'restoring' | 'pushing' | 'building';

/** A stretch of work on one element, in seconds since the command began. */
export interface Span {
  readonly activity: Activity;
  readonly start: number;
  readonly end: number;
}

/** An event that a build emits while it runs. Elements are given by name. */
export type BuildEvent =
  | { readonly type: 'planned'; readonly cached: number; readonly toRestore: number; readonly toBuild: number }
  | { readonly type: 'started'; readonly element: string; readonly activity: Activity }
  /** Only with the option `verbose`: what a build's commands have printed. */
  | { readonly type: 'output'; readonly element: string; readonly lines: readonly string[] }
  | { readonly type: 'ended'; readonly element: string; readonly activity: Activity }
  | { readonly type: 'settled'; readonly element: string; readonly status: Status; readonly seconds: number };
