import fs from 'node:fs';
import { diskFull } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { lastLines } from '../host/files.js';
import { diskAt } from '../store/limits.js';
import type { Tree } from '../store/tree.js';
import type { Launch } from './process.js';
import type { Job, JobResult } from './sandbox.js';
import { failureIn } from './script.js';

const FULL_DISK_BYTES = 2 ** 20;

/** What a shell gives for a process that got SIGKILL. */
export const SIGKILL_EXIT_CODE = 137;

/** How the C library words ENOSPC. */
export const NO_SPACE = 'No space left on device';

/** Reads what a job has left into the store. */
export interface JobOutput {
  /** A folder of the root. Nothing if the commands removed it. */
  collect(folder: string): Promise<Tree | undefined>;
  /** Whether the whole root is to be kept after a failure. */
  keepsFailedRoot(): boolean | Promise<boolean>;
}

/** The result of a job that has run on this machine. */
export async function resultOf(job: Job, exitCode: number, how: Launch, output: JobOutput): Promise<JobResult> {
  how.signal?.throwIfAborted();
  if (exitCode === 0) return { ok: true, collected: await output.collect(job.collect) };
  const failed = failureIn(fs.readFileSync(how.status, 'utf8'), exitCode, job);
  if (!failed || isDiskFull(how)) throw sandboxFailure(exitCode, how);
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

/** The error for a sandbox that ended for another reason than a command's failure. */
export function sandboxFailure(exitCode: number, how: Launch): unknown {
  if (how.signal?.aborted) return how.signal.reason;
  const said = fs.readFileSync(how.status, 'utf8');
  // BuildBox removes its files when it fails, so the disk may have room again.
  if (isDiskFull(how) || [said, ...lastLines(how.log, 10)].some((text) => text.includes(NO_SPACE)))
    return diskFull('a command failed with no space left');
  fs.appendFileSync(how.log, said);
  return failure('sandbox-failed', `the sandbox ended with exit code ${exitCode} outside of any command`, {
    details: lastLines(how.log, 10),
    hint:
      exitCode === SIGKILL_EXIT_CODE ? 'it was killed, most likely because the machine ran out of memory' : undefined,
  });
}

function isDiskFull({ status }: Launch): boolean {
  return diskAt(status).free < FULL_DISK_BYTES;
}
