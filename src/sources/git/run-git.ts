import os from 'node:os';
import { type ProgramOptions, type ProgramResult, runProgram } from '../../host/programs.js';

/** Git sets these variables for its hooks. If Compositor runs in a hook, they point to another repository. */
const REPOSITORY_VARIABLE = /^GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR|NAMESPACE)$/;

/** Git 3 has other default formats, which an older git in the sandbox may be unable to read. */
const FORMATS = { GIT_DEFAULT_HASH: 'sha1', GIT_DEFAULT_REF_FORMAT: 'files' };

/**
 * Flags that let git read a checkout that another user owns, as is common in containers. They also keep git from
 * starting a file system monitor that the checkout's configuration names.
 */
export const ANY_OWNER_FLAGS = ['-c', 'core.fsmonitor=false', '-c', 'safe.directory=*', '--no-optional-locks'];

/** Runs git with the user's configuration, which has logins and proxies. Git never prompts for a password. */
export function runGitAsUser(args: readonly string[], cwd: string, limits?: ProgramOptions): Promise<ProgramResult> {
  const inherited = Object.entries(process.env).filter(([name]) => !REPOSITORY_VARIABLE.test(name));
  return runProgram('git', args, {
    ...limits,
    cwd,
    env: { ...Object.fromEntries(inherited), GIT_TERMINAL_PROMPT: '0', LC_ALL: 'C', ...limits?.env },
  });
}

/** Runs git without the user's or the system's configuration, whose line endings, filters and hooks change files. */
export function runGit(args: readonly string[], cwd: string, signal?: AbortSignal): Promise<ProgramResult> {
  const env = {
    PATH: process.env.PATH,
    LC_ALL: 'C',
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_CONFIG_GLOBAL: os.devNull,
    ...FORMATS,
  };
  return runProgram('git', args, { cwd, signal, env });
}
