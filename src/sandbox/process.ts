import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import { ignoreSystemErrors, unlessMissing } from '../host/files.js';
import { findProgram } from '../host/programs.js';

const O_CLOEXEC = 0o2000000;

export interface LaunchOptions {
  readonly log: string;
  /** The file for the sandbox's descriptor 3, on which the job's shell script reports how its commands ended. */
  readonly status: string;
  readonly signal?: AbortSignal;
}

type Stream = number | 'ignore' | 'inherit' | 'pipe';

/**
 * Starts a sandbox in a session of its own, so that it has no terminal to type into. It gets none of this process's
 * environment, which it could read from /proc. With `hasControlPipe`, its descriptor 4 is a pipe to this process.
 */
export function launch(
  command: readonly string[],
  { log, status, signal }: LaunchOptions,
  { cwd, hasControlPipe = false }: { readonly cwd?: string; readonly hasControlPipe?: boolean } = {},
): ChildProcess {
  signal?.throwIfAborted();
  const output = fs.openSync(log, 'a');
  const statusFile = fs.openSync(status, 'w');
  try {
    const streams: Stream[] = ['ignore', output, output, statusFile, hasControlPipe ? 'pipe' : 'ignore'];
    const child = spawnWithOnly(streams, command, { cwd, detached: true });
    const stop = () => {
      ignoreSystemErrors(() => child.pid !== undefined && process.kill(-child.pid, 'SIGKILL'));
    };
    signal?.addEventListener('abort', stop);
    child.once('exit', () => signal?.removeEventListener('abort', stop));
    return child;
  } finally {
    fs.closeSync(output);
    fs.closeSync(statusFile);
  }
}

/** Runs a sandbox on this process's terminal, and returns its exit code. */
export function runOnTerminal(command: readonly string[], signal?: AbortSignal): Promise<number> {
  return exitCodeOf(spawnWithOnly(['inherit', 'inherit', 'inherit'], command, { signal, killSignal: 'SIGKILL' }));
}

/** Waits for a process. As in a shell, death by a signal gives 128 plus the signal's number. */
export async function exitCodeOf(child: ChildProcess): Promise<number> {
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals | null];
  return code ?? 128 + (signal ? os.constants.signals[signal] : 0);
}

/**
 * Starts a program with no descriptor but `streams`. Compositor's caller may have left others open, as `flock 200`
 * does, and a build could reach the host's files through them. Node cannot close them in a child, so they are replaced
 * with /dev/null. bash then closes them, if it is installed: `sh` need not know numbers above 9.
 */
function spawnWithOnly(streams: readonly Stream[], command: readonly string[], options: SpawnOptions): ChildProcess {
  const others = inheritableDescriptors().filter((each) => (streams[each] ?? 'ignore') === 'ignore');
  const bash = others.length > 0 ? findProgram('bash') : undefined;
  const closing = `exec "$0" "$@" ${others.map((each) => `${each}<&-`).join(' ')}`;
  const [program = '', ...args] = bash === undefined ? command : [bash, '--norc', '-c', closing, ...command];
  const devNull = fs.openSync(os.devNull, 'r');
  try {
    const length = Math.max(streams.length, ...others.map((each) => each + 1));
    const stdio = Array.from({ length }, (_, each) => (others.includes(each) ? devNull : (streams[each] ?? 'ignore')));
    return spawn(program, args, { ...options, env: {}, stdio });
  } finally {
    fs.closeSync(devNull);
  }
}

/** Returns the open descriptors above the standard three that a child process would inherit. */
function inheritableDescriptors(): number[] {
  const isInheritable = (descriptor: number) => {
    const info = unlessMissing(() => fs.readFileSync(`/proc/self/fdinfo/${descriptor}`, 'latin1'));
    const flags = /^flags:\s*(\d+)/m.exec(info ?? '')?.[1];
    return flags !== undefined && (parseInt(flags, 8) & O_CLOEXEC) === 0;
  };
  return fs
    .readdirSync('/proc/self/fd')
    .map(Number)
    .filter((descriptor) => descriptor > 2 && isInheritable(descriptor));
}
