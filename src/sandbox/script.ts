import { shellQuoted } from '../host/shell-words.js';
import { absolute } from '../store/tree-paths.js';
import type { Environment, FailedJob, Job } from './sandbox.js';

/** The script writes `INDEX EXIT_CODE` there when a command fails. */
export const STATUS_DESCRIPTOR = 3;

/** Commands start as under `bst`: with this umask, and with SIGPIPE ignored. */
export const PRELUDE = "umask 022; trap '' PIPE";

/** One script for all of a job's commands, so they share a sandbox and its `/tmp`. It starts in the first one's environment. */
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

/** The command that made a job end with `exitCode`, if any did. `status` is what its script has reported. */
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
