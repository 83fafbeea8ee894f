import { diskFull } from '../../diagnostics/caught.js';
import { failure } from '../../diagnostics/diagnostic.js';
import { outputLines, type ProgramResult } from '../../host/programs.js';
import { NetworkFault } from '../../network/faults.js';
import type { FetchContext } from '../source.js';
import { runGitAsUser } from './run-git.js';

const NO_HOUSEKEEPING = ['-c', 'gc.auto=0', '-c', 'maintenance.auto=false'];
const OUTAGE =
  /could not resolve|failed to connect|unable to connect|connection refused|unable to look up|unable to access.*connection reset|timed out|error: 50[234]/i;
const INTERRUPTED = /early EOF|connection reset|hung up|unexpected disconnect|empty reply|error: (5\d\d|429)/i;

/**
 * Runs a git command that contacts a server, and returns its output. Git's progress lines keep the stall timeout from
 * firing. A failed transfer throws a `NetworkFault`.
 */
export async function runRemoteGit(args: readonly string[], cwd: string, { network }: FetchContext): Promise<string> {
  const result = await runGitAsUser([...NO_HOUSEKEEPING, ...args], cwd, network);
  network.signal?.throwIfAborted();
  if (result.ok) return result.stdout;
  throw faultOf(result);
}

function faultOf(result: ProgramResult): Error {
  const lines = outputLines({ ...result, stdout: '' }).filter(
    (line) => !/\r|\d+% \(|objects: \d|^remote: Total/.test(line),
  );
  const message = lines.join(' ');
  if (message === 'git is not installed') return failure('missing-tool', message);
  if (/no space left/i.test(result.stderr)) return diskFull('git cannot write');
  if (OUTAGE.test(result.stderr)) return new NetworkFault(message, 'outage');
  return new NetworkFault(message, INTERRUPTED.test(result.stderr) ? 'passing' : 'lasting');
}

/** Maps each ref of a remote repository to its commit. */
export async function listRefs(address: string, context: FetchContext): Promise<Map<string, string>> {
  const listing = await context.store.scratch.withFolder((folder) =>
    runRemoteGit(['--git-dir=.', 'ls-remote', '--', address], folder, context),
  );
  // An annotated tag has two lines. The second has the commit, and replaces the first in the map.
  return new Map(
    [...listing.matchAll(/^(\w+)\t(.*?)(?:\^\{\})?$/gm)].map(([, commit = '', name = '']) => [name, commit]),
  );
}
