import fs from 'node:fs';
import path from 'node:path';
import { bundleFile } from '../host/bundles.js';
import { runProgram } from '../host/programs.js';
import { withDeadline } from '../host/signals.js';

/** The slowest transfer rate that is tolerated. A deadline is the time at this rate, plus `stallSeconds`. */
const MIN_BYTES_PER_SECOND = 2 ** 20;

export type WorkerTask = 'save' | 'restore' | 'look' | 'upload';

export interface WorkerLimits {
  readonly stallSeconds: number;
  /** The size of the transfer, which extends its deadline. */
  readonly bytes?: number;
  readonly signal?: AbortSignal;
}

export interface WorkerResult {
  /** Absent if the task threw or timed out. */
  readonly result?: unknown;
  /** The warnings and errors that the library printed. */
  readonly errors: readonly string[];
}

/**
 * Runs a task of @actions/cache or @actions/artifact in a child process (worker.ts). That gives each transfer a
 * deadline, and captures what the library prints, which is the only way to tell an outage from a miss.
 */
export async function runWorker(
  task: WorkerTask,
  name: string,
  folder: string,
  limits: WorkerLimits,
): Promise<WorkerResult> {
  const { signal } = limits;
  const temporary = path.join(folder, 'temporary');
  fs.mkdirSync(temporary, { recursive: true });
  const seconds = secondsAllowed(limits);
  const limit = withDeadline(signal, seconds, () => new Error('too slow'));
  // The library names files relative to the workspace, and leaves its archives in the runner's temporary folder.
  const env = { ...process.env, GITHUB_WORKSPACE: folder, RUNNER_TEMP: temporary };
  const ran = await runProgram(process.execPath, [bundleFile('worker'), task, name], {
    cwd: folder,
    env,
    signal: limit.signal,
  });
  limit.release();
  signal?.throwIfAborted();
  const answer = /^result (.*)$/m.exec(ran.stdout)?.[1];
  const printed = [...ran.stdout.matchAll(/^::(?:warning::|error::|debug::(?=Failed to reserve))(.*)$/gm)];
  // Remove the query from URLs: it holds a signature that would give any reader of the log access.
  const errors = printed.map(([, text = '']) => text.replace(/(https?:\/\/[^\s?]*)\?\S*/g, '$1'));
  if (answer !== undefined) return { result: JSON.parse(answer), errors };
  return {
    errors: [
      limit.signal.aborted ? `a transfer did not end within ${seconds} s` : (errors.at(-1) ?? ran.stderr.trim()),
    ],
  };
}

function secondsAllowed({ stallSeconds, bytes = 0 }: WorkerLimits): number {
  return Math.ceil(stallSeconds + bytes / MIN_BYTES_PER_SECOND);
}
