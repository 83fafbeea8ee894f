import { hostArchitecture, hostSystem } from '../host/platform.js';
import { onArchitecture } from './architecture.js';
import type { Invocation } from './invocation.js';
import { PRELUDE } from './script.js';

/** Builds record the host name, so it must be the same as under `bst` for artifacts to be equal. */
const HOST_NAME = 'buildbox';

/** The command line that runs an invocation under bubblewrap. `root` holds the arguments that mount its root. */
export function bubblewrapCommand(
  bwrap: string,
  { command, workingDirectory, environment, platform, host, hasOwnTmp }: Omit<Invocation, 'root' | 'writable'>,
  root: readonly string[],
): string[] {
  const args = [
    ['--die-with-parent', '--unshare-user', '--unshare-pid', '--cap-drop', 'ALL'],
    host ? [] : ['--unshare-net', '--unshare-ipc', '--unshare-uts', '--hostname', HOST_NAME],
    ['--uid', String(platform.uid ?? 0), '--gid', String(platform.gid ?? 0)],
    root,
    ['--proc', '/proc', '--dev', '/dev', ...(hasOwnTmp ? [] : ['--tmpfs', '/tmp'])],
    (host?.mounts ?? []).flatMap(({ hostPath, path }) => ['--dev-bind', hostPath, path]),
    ['--chdir', workingDirectory, '--clearenv'],
    Object.entries({ ...environment, PWD: workingDirectory }).flatMap((variable) => ['--setenv', ...variable]),
    ['--', ...command],
  ];
  return onArchitecture(platform, [bwrap, ...args.flat()]);
}

/** Wraps a command in the host's shell, which sets the umask and the signals. A job with a script does that itself. */
export function afterPrelude(command: readonly string[]): string[] {
  return ['/bin/sh', '-c', `${PRELUDE}; exec "$0" "$@"`, ...command];
}

/** A command that succeeds if bubblewrap can confine a build here. */
export function bubblewrapTrial(bwrap: string): string[] {
  const platform = { system: hostSystem(), architecture: hostArchitecture() };
  const trial = { command: ['/bin/sh', '-c', ':'], workingDirectory: '/', environment: {}, platform, hasOwnTmp: false };
  return bubblewrapCommand(bwrap, trial, ['--ro-bind', '/', '/']);
}
