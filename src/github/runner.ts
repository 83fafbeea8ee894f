import { type Warn, warning } from '../diagnostics/diagnostic.js';
import { findProgram, outputLines, type ProgramResult, runProgram } from '../host/programs.js';
import type { Login } from '../network/netrc.js';

const USER_NAMESPACE_LIMIT = 'kernel.apparmor_restrict_unprivileged_userns';

/** True on a runner that GitHub discards after the job. Only such a runner may be changed without the user asking. */
export function isHostedRunner(env: NodeJS.ProcessEnv): boolean {
  return env.RUNNER_ENVIRONMENT === 'github-hosted';
}

/** Installs bubblewrap and lifts AppArmor's limit on user namespaces. The caller then tests whether sandboxes work. */
export async function setUpHostedRunner(log: (line: string) => void, warn: Warn): Promise<void> {
  const asRoot = (...command: string[]) => runAsRoot(command, log);
  if (!findProgram('bwrap')) {
    const install = () => asRoot('apt-get', 'install', '--yes', '--no-install-recommends', 'bubblewrap');
    let installed = await install();
    // The image's package lists are usually fresh enough, and updating them takes longer than the install.
    if (!installed.ok && (await asRoot('apt-get', 'update')).ok) installed = await install();
    if (!installed.ok)
      warn(warning('runner-setup-failed', 'cannot install bubblewrap', { details: outputLines(installed).slice(-5) }));
  }
  // A kernel without the limit has no such setting, which `--ignore` tolerates.
  await asRoot('sysctl', '--ignore', '--write', `${USER_NAMESPACE_LIMIT}=0`);
}

export function runAsRoot(command: readonly string[], log: (line: string) => void): Promise<ProgramResult> {
  // A job in a container is root already, and has no sudo.
  const [program = '', ...args] = findProgram('sudo') ? ['sudo', '--non-interactive', ...command] : command;
  log(`Setting up the sandbox: ${command.join(' ')}`);
  return runProgram(program, args);
}

/**
 * Returns the job's token as a login, if the registry is GitHub's. An Enterprise Server's token is never sent there.
 */
export function jobLoginAt(registry: string, token: string | undefined, env: NodeJS.ProcessEnv): Login | undefined {
  const { GITHUB_SERVER_URL: server, GITHUB_ACTOR: user = 'github-actions' } = env;
  return registry === 'ghcr.io' && server === 'https://github.com' && token ? { user, password: token } : undefined;
}
