import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pipeline, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { systemCode } from '../diagnostics/caught.js';

/**
 * Streams bytes through a program such as xz. The program gets an empty environment, because a variable like XZ_OPT
 * would change its output.
 */
export async function* pipeThrough(
  [program, ...args]: readonly [string, ...string[]],
  input: AsyncIterable<Uint8Array>,
  errorOf: (stderr: string) => Error,
): AsyncIterable<Buffer> {
  const child = spawn(program, args, { env: {} });
  const inputWritten = new Promise<Error | null>((resolve) => pipeline(Readable.from(input), child.stdin, resolve));
  const exited = Promise.all([once(child, 'close'), text(child.stderr)]);
  try {
    yield* child.stdout;
    const [[status], stderr] = (await exited) as [[number | null], string];
    // A program that fails also closes its input. Its stderr explains more than the write error, so check it first.
    if (status !== 0) throw errorOf(stderr.trim());
    const inputError = await inputWritten;
    if (inputError && systemCode(inputError) !== 'EPIPE') throw inputError;
  } finally {
    child.kill();
  }
}
