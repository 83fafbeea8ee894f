import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ignoreSystemErrors } from './files.js';
import { timerMs } from './signals.js';

export interface ProgramResult {
  readonly ok: boolean;
  readonly stdout: string;
  /** Standard error, or why the program did not start. */
  readonly stderr: string;
}

export interface ProgramOptions {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  /** The program is killed if it prints nothing for this many seconds. */
  readonly stallSeconds?: number;
}

export type RunProgram = (program: string, args: readonly string[], options?: ProgramOptions) => Promise<ProgramResult>;

/** Runs a host program and waits for it to exit. It gets no shell, and no terminal on which it could prompt. */
export const runProgram: RunProgram = (program, args, { cwd, env, signal, stallSeconds } = {}) =>
  new Promise((resolve) => {
    const child = spawn(program, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'], detached: true });
    const output = { stdout: '', stderr: '' };
    // Kills the whole process group, so that the program's children end too.
    const stop = () => {
      ignoreSystemErrors(() => child.pid !== undefined && process.kill(-child.pid, 'SIGKILL'));
    };
    const onStall = () => {
      output.stderr += `\ntimed out: nothing happened for ${stallSeconds ?? 0} s`;
      stop();
    };
    const stallTimer = stallSeconds === undefined ? undefined : setTimeout(onStall, timerMs(stallSeconds));
    const settle = (result: ProgramResult) => {
      clearTimeout(stallTimer);
      signal?.removeEventListener('abort', stop);
      resolve(result);
    };
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text: string) => {
        output[name] += text;
        stallTimer?.refresh();
      });
    }
    child.on('error', (error: NodeJS.ErrnoException) => {
      settle({
        ok: false,
        stdout: '',
        stderr: error.code === 'ENOENT' ? `${program} is not installed` : error.message,
      });
    });
    child.on('close', (status) => {
      settle({ ok: status === 0, ...output });
    });
    signal?.addEventListener('abort', stop);
    if (signal?.aborted) stop();
  });

/** Returns the non-blank lines of a program's output, for the details of a diagnostic. */
export function outputLines({ stdout, stderr }: ProgramResult): string[] {
  return `${stdout}\n${stderr}`.split('\n').filter((line) => line.trim() !== '');
}

export function findProgram(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => path.join(folder, name)).find(isExecutable);
}

export function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
