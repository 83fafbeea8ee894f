import fs from 'node:fs';
import { diskFull } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { lastLines } from '../host/files.js';
import { diskAt } from '../store/limits.js';
import type { Tree } from '../store/tree.js';
import type { LaunchOptions } from './process.js';
import type { Job, JobResult } from './sandbox.js';
import { failureIn } from './script.js';

const FULL_DISK_BYTES = 2 ** 20;

/** The exit code that a shell reports for a process that got SIGKILL. */
export const SIGKILL_EXIT_CODE = 137;

/** The C library's message for ENOSPC. */
export const NO_SPACE = 'No space left on device';

/** Reads a job's output into the store. */
export interface JobOutput {
  /** Returns a folder of the root, or undefined if the commands removed it. */
  collect(folder: string): Promise<Tree | undefined>;
  /** Whether the whole root is to be kept after a failure. */
  keepsFailedRoot(): boolean | Promise<boolean>;
}

/** The result of a job that has run on this machine. */
export async function resultOf(
  job: Job,
  exitCode: number,
  launchOptions: LaunchOptions,
  output: JobOutput,
): Promise<JobResult> {
  launchOptions.signal?.throwIfAborted();
  if (exitCode === 0) return { ok: true, collected: await output.collect(job.collect) };
  const failed = failureIn(fs.readFileSync(launchOptions.status, 'utf8'), exitCode, job);
  if (!failed || isDiskFull(launchOptions)) throw sandboxFailure(exitCode, launchOptions);
  if (job.toleratesFailure) {
    const collected = await output.collect(job.collect);
    return { ...failed, collected, failedRoot: job.collect === '/' ? collected : undefined };
  }
  try {
    return { ...failed, failedRoot: (await output.keepsFailedRoot()) ? await output.collect('/') : undefined };
  } catch {
    // A root that cannot be stored, as for a name that is not UTF-8, must not hide the command's failure.
    return failed;
  }
}

/** The error for a sandbox that ended for any reason but a command's failure. */
export function sandboxFailure(exitCode: number, launchOptions: LaunchOptions): unknown {
  if (launchOptions.signal?.aborted) return launchOptions.signal.reason;
  const statusText = fs.readFileSync(launchOptions.status, 'utf8');
  // BuildBox removes its files when it fails, so the disk may have room again.
  if (
    isDiskFull(launchOptions) ||
    [statusText, ...lastLines(launchOptions.log, 10)].some((text) => text.includes(NO_SPACE))
  )
    return diskFull('a command failed with no space left');
  fs.appendFileSync(launchOptions.log, statusText);
  return failure('sandbox-failed', `the sandbox ended with exit code ${exitCode} outside of any command`, {
    details: lastLines(launchOptions.log, 10),
    hint:
      exitCode === SIGKILL_EXIT_CODE ? 'it was killed, most likely because the machine ran out of memory' : undefined,
  });
}

function isDiskFull({ status }: LaunchOptions): boolean {
  return diskAt(status).free < FULL_DISK_BYTES;
}
