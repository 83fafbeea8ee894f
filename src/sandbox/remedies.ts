import fs from 'node:fs';
import { ignoreSystemErrors } from '../host/files.js';
import { installAdvice } from '../host/install-advice.js';
import { findProgram } from '../host/programs.js';

/** The kernel settings that can forbid user namespaces. The value `off` forbids them, and `on` allows them. */
const USER_NAMESPACE_SYSCTLS = [
  { name: 'kernel.apparmor_restrict_unprivileged_userns', off: '1', on: '0' },
  { name: 'kernel.unprivileged_userns_clone', off: '0', on: '1' },
  { name: 'user.max_user_namespaces', off: '0', on: '15000' },
];

/** Returns advice for a machine where no sandbox starts, given bubblewrap's error output. */
export function remediesFor(errorLines: readonly string[]): string[] {
  if (process.platform !== 'linux') return ['build on Linux, or with --remote-execution'];
  const found = [
    ...(findProgram('bwrap') ? [] : [installAdvice('bubblewrap')]),
    ...(errorLines.some((line) => line.includes('Unknown option')) ? ['upgrade to bubblewrap 0.5 or later'] : []),
    ...USER_NAMESPACE_SYSCTLS.filter(({ name, off }) => readSysctl(name) === off).map(
      ({ name, on }) => `run \`sudo sysctl ${name}=${on}\``,
    ),
  ];
  if (found.length > 0) return found;
  return [
    'leave any chroot, which forbids user namespaces',
    'start a container with `--security-opt seccomp=unconfined --security-opt apparmor=unconfined --security-opt systempaths=unconfined`',
  ];
}

function readSysctl(name: string): string | undefined {
  let value: string | undefined;
  ignoreSystemErrors(() => (value = fs.readFileSync(`/proc/sys/${name.replaceAll('.', '/')}`, 'utf8').trim()));
  return value;
}
