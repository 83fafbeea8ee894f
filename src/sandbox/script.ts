import { shellQuoted } from '../host/shell-words.js';
import { absolute } from '../store/tree-paths.js';
import type { Environment, FailedJob, Job } from './sandbox.js';

/** The script writes the status line `INDEX EXIT_CODE` to this descriptor when a command fails. */
export const STATUS_DESCRIPTOR = 3;

/** Commands start as under `bst`: with this umask, and with SIGPIPE ignored. */
export const PRELUDE = "umask 022; trap '' PIPE";

/**
 * Returns one script for all of a job's commands, so they share a sandbox and its `/tmp`. Start it in the first
 * command's environment.
 */
export function scriptOf({ commands, workingDirectory }: Pick<Job, 'commands' | 'workingDirectory'>): string {
  const outer = commands[0]?.environment ?? {};
  const steps = commands.map(({ text, environment, workingDirectory: own = workingDirectory, isSilent }, index) => {
    if (text.trim() === '') return ':';
    const folder = shellQuoted(own);
    const parts = [
      ...environmentChanges(outer, environment),
      ...(absolute(own) === absolute(workingDirectory) ? [] : [`mkdir -p ${folder} && cd ${folder} || exit`]),
      ...(isSilent ? [] : [`printf '+ %s${text.endsWith('\n') ? '' : '\\n'}' "$1"`]),
      'sh -e -c "$1"',
    ];
    const report = `echo ${index} $? >&${STATUS_DESCRIPTOR}`;
    return `set -- ${shellQuoted(text)}\n(${parts.join('; ')}) ${STATUS_DESCRIPTOR}>&- || { ${report}; exit 1; }`;
  });
  return [PRELUDE, ...steps].join('\n');
}

/**
 * Returns the failed command and its exit code, or undefined if no command ended the job. `status` holds the script's
 * status line.
 */
export function failureIn(status: string, exitCode: number, { commands, program }: Job): FailedJob | undefined {
  const [, index, code] = program ? ['', 0, exitCode] : (/^(\d+) (\d+)\n/m.exec(status) ?? []);
  const command = commands[Number(index)];
  return command && { ok: false, command, exitCode: Number(code) };
}

function environmentChanges(from: Environment, to: Environment): string[] {
  const removed = Object.keys(from).filter((name) => !Object.hasOwn(to, name));
  const changed = Object.entries(to).filter(([name, value]) => from[name] !== value);
  return [
    ...removed.map((name) => `unset ${shellQuoted(name)}`),
    ...changed.map(([name, value]) => `export ${shellQuoted(`${name}=${value}`)}`),
  ];
}
